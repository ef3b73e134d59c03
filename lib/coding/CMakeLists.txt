# SPDX-License-Identifier: GPL-3.0-or-later
add_library(wiretap-coding STATIC
    decoding_plan.cc frame_decoder.cc frame_encoder.cc layout.cc path_search.cc quick_decoder.cc
    received_frame.cc soft_table.cc vector_path.cc)
target_include_directories(wiretap-coding PUBLIC
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib)

set(optimise -O3)
if(WIRETAP_SANITIZE)
    set(optimise -O1) # builds in a fraction of the time
endif()

function(add_vector_path name)
    add_library(wiretap-${name} OBJECT vector/kernels.cc)
    target_include_directories(wiretap-${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_compile_definitions(wiretap-${name} PRIVATE WIRETAP_PATH=${name})
    target_compile_options(wiretap-${name} PRIVATE ${optimise} -fopenmp-simd ${ARGN})
    set_target_properties(wiretap-${name} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    target_sources(wiretap-coding PRIVATE $<TARGET_OBJECTS:wiretap-${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    add_vector_path(neon)
else()
    add_vector_path(portable -O1)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    set(sse4 -msse4.2 -mpopcnt -mpclmul)
    set(avx2 ${sse4} -mavx2 -mbmi -mbmi2)
    add_vector_path(sse4 ${sse4})
    add_vector_path(avx2 ${avx2})
    add_vector_path(avx512 ${avx2} -mavx512bw -mavx512vl -mavx512dq)
endif()
