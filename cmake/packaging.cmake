# SPDX-License-Identifier: GPL-3.0-or-later
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN site EXCLUDE)
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -Dprefix=${CMAKE_INSTALL_PREFIX}
                  -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)

if(NOT with_blocks)
    return()
endif()

# For C++ programs: find_package(gnuradio-wiretap), and link gnuradio::gnuradio-wiretap.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-wiretap)
write_basic_package_version_file(gnuradio-wiretapConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT gnuradio-wiretapTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-wiretapConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-wiretapConfigVersion.cmake DESTINATION ${config_dir})
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-wiretap project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Secure transmission without a key, for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Shaped multilevel polar wiretap codes, with a modem and a designer.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c [[
import sys
print("python3 (>= 3.%d), python3 (<< 3.%d)" % (sys.version_info[1], sys.version_info[1] + 1), end="")
]] OUTPUT_VARIABLE this_python)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ${this_python} gnuradio python3-numpy python3-scipy
       python3-matplotlib python3-tqdm python3-zfec python3-spake2 python3-nacl
       python3-zmq python3-pyqt5 python3-pyqtgraph)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_SOURCE_DIR}/cmake/debian/prerm ${PROJECT_SOURCE_DIR}/cmake/debian/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
