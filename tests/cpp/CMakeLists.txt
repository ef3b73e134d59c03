add_executable(coding_tests main.cc test_codec.cc test_list_search.cc test_words.cc)
target_link_libraries(coding_tests PRIVATE wiretap-coding)
target_compile_options(coding_tests PRIVATE -O1)
find_path(doctest_folder doctest/doctest.h REQUIRED)
target_compile_options(coding_tests PRIVATE -idirafter ${doctest_folder})

# The plain decoder, for the Python tests and the benchmarks to load.
add_library(reference_decoder MODULE reference_library.cc)
