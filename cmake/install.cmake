# What `cmake --install`, the .deb and the wheel hold. A wheel's prefix is the Python package.
if(SKBUILD)
  set(CMAKE_INSTALL_BINDIR bin)
  set(CMAKE_INSTALL_LIBDIR lib)
  set(CMAKE_INSTALL_DOCDIR doc)
endif()
# Not a folder for each architecture, since the prefix may still change when it is installed.
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries are installed")
include(GNUInstallDirs)

set(plugins ${CMAKE_INSTALL_LIBDIR}/stillmap)
file(RELATIVE_PATH way_to_plugins /${CMAKE_INSTALL_BINDIR} /${plugins})
set(run_paths ${CMAKE_BUILD_RPATH} $ORIGIN/${way_to_plugins})
list(REMOVE_DUPLICATES run_paths)
set_target_properties(stillmap PROPERTIES INSTALL_RPATH "${run_paths}")
set_target_properties(stillmap_library PROPERTIES INSTALL_RPATH $ORIGIN/stillmap)
# Else CMake pads the built files' run paths with empty entries, which mean the working folder.
set_target_properties(stillmap stillmap_library PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
install(TARGETS stillmap)

if(OpenVINO_FOUND)
  install(TARGETS stillmap_openvino DESTINATION ${plugins})
endif()
# Of a fetched OpenVINO, only what runs ONNX on a CPU.
if(OpenVINO_FOUND AND openvino_is_fetched)
  install(DIRECTORY ${openvino_root}/openvino/libs/ DESTINATION ${plugins} FILES_MATCHING REGEX
          "/lib(openvino(_intel_cpu_plugin|_onnx_frontend)?|tbb|tbbbind_2_5|hwloc)\\.so")
  install(DIRECTORY ${openvino_root}/licenses/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/openvino)
elseif(OpenVINO_FOUND)
  set_target_properties(stillmap_openvino PROPERTIES INSTALL_RPATH
                        $<TARGET_FILE_DIR:openvino::runtime>)
endif()

if(SKBUILD)
  install(TARGETS stillmap_python DESTINATION .)
  return()
endif()

set(package_files ${CMAKE_INSTALL_LIBDIR}/cmake/stillmap)
install(TARGETS stillmap_library EXPORT stillmap-targets INCLUDES
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES src/stillmap/api/stillmap.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/stillmap)
install(FILES src/stillmap/core/error.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/stillmap/core)
install(EXPORT stillmap-targets NAMESPACE stillmap:: DESTINATION ${package_files})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(stillmap-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/stillmap-config.cmake ${PROJECT_BINARY_DIR}/stillmap-config-version.cmake
        DESTINATION ${package_files})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Stillmap project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "SLAM among moving people, on a plain CPU")
set(CPACK_PACKAGE_DESCRIPTION "The command stillmap, and its C++ library with headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libeigen3-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS ffmpeg)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
