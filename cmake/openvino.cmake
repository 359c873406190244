# Finds OpenVINO's C++ runtime: in OpenVINO_DIR if that is given, and else in its wheel, which is
# fetched from PyPI. Only networks need it, so the build goes on without.
if(NOT STILLMAP_NETWORKS)
  return()
endif()

set(openvino_version 2026.5.0)
set(openvino_root ${PROJECT_BINARY_DIR}/openvino-${openvino_version})
string(FIND "${OpenVINO_DIR}" ${openvino_root} place)
if(NOT OpenVINO_DIR OR place EQUAL 0)
  set(openvino_is_fetched ON)
endif()
if(openvino_is_fetched AND NOT EXISTS ${openvino_root}/licenses)
  message(STATUS "Fetching OpenVINO ${openvino_version} (60 MB); -DSTILLMAP_NETWORKS=OFF does without")
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/fetch-openvino ${openvino_version}
                          ${openvino_root})
endif()
find_package(OpenVINO QUIET COMPONENTS Runtime PATHS ${openvino_root}/openvino/cmake
             NO_DEFAULT_PATH)

if(NOT OpenVINO_FOUND AND STILLMAP_DEVELOP AND DEFINED ENV{CI})
  message(FATAL_ERROR "OpenVINO could not be fetched, so networks would go untested.")
elseif(NOT OpenVINO_FOUND)
  message(WARNING "OpenVINO could not be fetched, so this build will refuse --segmenter. To try "
                  "again, run: cmake ${PROJECT_BINARY_DIR}")
endif()
