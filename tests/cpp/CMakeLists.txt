# SPDX-License-Identifier: GPL-3.0-or-later
add_library(doctest-main OBJECT main.cc)
add_executable(coding_tests test_aligner.cc test_codec.cc test_list_search.cc test_words.cc)
target_link_libraries(coding_tests PRIVATE wiretap-coding doctest-main)
find_path(doctest_folder doctest/doctest.h REQUIRED)
target_compile_options(doctest-main PUBLIC -O1 -idirafter ${doctest_folder})
add_test(NAME coding_tests COMMAND coding_tests)

# The plain decoder, for the Python tests and the benchmarks to load.
add_library(reference_decoder MODULE reference_library.cc)

if(NOT WIRETAP_CODING_ONLY)
    add_executable(stress_blocks stress_blocks.cc)
    target_link_libraries(stress_blocks PRIVATE
        gnuradio-wiretap wiretap-coding gnuradio::gnuradio-blocks)
    target_compile_options(stress_blocks PRIVATE -O1)
    add_test(NAME stress_blocks COMMAND stress_blocks 200)

    add_executable(modem_tests test_estimators.cc test_receiver.cc)
    target_link_libraries(modem_tests PRIVATE wiretap-modem wiretap-arrays doctest-main)
    add_test(NAME modem_tests COMMAND modem_tests)

    # The modem is small enough to build a second time, with sanitizers, in every test run.
    file(GLOB modem CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/modem/*.cc)
    add_executable(fuzz_modem fuzz_modem.cc ${modem}
        ${PROJECT_SOURCE_DIR}/lib/channel/precoder.cc ${PROJECT_SOURCE_DIR}/lib/runtime/random_source.cc)
    target_link_libraries(fuzz_modem PRIVATE wiretap-coding gnuradio::gnuradio-fft Volk::volk sodium)
    if(NOT WIRETAP_SANITIZE)
        set(sanitize -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
        target_compile_options(fuzz_modem PRIVATE -O1 -g1 ${sanitize})
        target_link_options(fuzz_modem PRIVATE ${sanitize})
    endif()
    add_test(NAME fuzz_modem COMMAND fuzz_modem 60 1)

    # One test for each Python file, but for the one that only runs the programs above.
    set(tests ${PROJECT_SOURCE_DIR}/tests)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${tests} ${tests}/test_*.py)
    list(FILTER files EXCLUDE REGEX "test_native\\.py$")
    foreach(file IN LISTS files)
        add_test(NAME ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                 COMMAND sh -c [[PATH="$0:$PATH" exec "$@"]] ${PROJECT_BINARY_DIR}/bin
                         ${PYTHON_EXECUTABLE} -m pytest -n0 tests/${file})
        set_property(TEST ${file} PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/stage
                     GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc WIRETAP_BUILD=${PROJECT_BINARY_DIR})
    endforeach()
endif()
