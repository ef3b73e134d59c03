# SPDX-License-Identifier: GPL-3.0-or-later
add_library(_native MODULE bindings/analysis.cc bindings/coding.cc bindings/module.cc)
set_target_properties(_native PROPERTIES
    PREFIX "" SUFFIX ${python_suffix} CXX_VISIBILITY_PRESET hidden
    UNITY_BUILD ON) # so that pybind11 is compiled once
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_include_directories(_native SYSTEM PRIVATE ${pybind11_INCLUDE_DIR} ${python_include})
if(with_blocks)
    target_sources(_native PRIVATE bindings/antennas.cc bindings/blocks.cc bindings/receiver.cc
                                   bindings/samples.cc)
    target_compile_definitions(_native PRIVATE WIRETAP_BLOCKS ${pybind11_definitions})
    target_link_libraries(_native PRIVATE gnuradio-wiretap)
else()
    target_link_libraries(_native PRIVATE wiretap-arrays)
endif()

# The build tree is importable: links to the sources stand beside the extension.
set(staged ${PROJECT_BINARY_DIR}/stage/gnuradio/wiretap)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM entries CMakeLists.txt bindings __pycache__)
file(GLOB stale ${staged}/*)
foreach(entry IN LISTS stale)
    if(IS_SYMLINK ${entry})
        file(REMOVE ${entry})
    endif()
endforeach()
file(MAKE_DIRECTORY ${staged})
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

set(package ${GR_PYTHON_DIR}/gnuradio/wiretap)
file(RELATIVE_PATH to_library ${full_python_dir}/gnuradio/wiretap ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES
    INSTALL_RPATH "$ORIGIN/${to_library}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS _native DESTINATION ${package})
install(DIRECTORY ./ DESTINATION ${package} FILES_MATCHING PATTERN *.py PATTERN *.json
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
