find_package(pybind11 REQUIRED)

pybind11_add_module(_native NO_EXTRAS
    bindings/analysis.cc bindings/blocks.cc bindings/coding.cc bindings/module.cc)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(_native PRIVATE gnuradio-wiretap)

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
