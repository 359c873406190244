find_package(GTest REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core calib3d imgproc)
find_package(Ceres REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(octomap REQUIRED IMPORTED_TARGET octomap)
include(GoogleTest)
# clang-tidy looks for its settings from the generated units.
configure_file(.clang-tidy .clang-tidy COPYONLY)

# Scenes and independent references, shared with the benchmarks.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support_sources})
stillmap_compile_together(test_support support)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC stillmap_lidar stillmap_visual PRIVATE Ceres::ceres)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cc)
add_executable(unit_tests ${test_sources})
target_link_libraries(unit_tests PRIVATE test_support stillmap_api stillmap_app stillmap_ros GTest::gmock GTest::gtest_main
                      PkgConfig::highway PkgConfig::octomap PkgConfig::spng ZLIB::ZLIB opencv_core opencv_calib3d opencv_imgproc)
list(TRANSFORM test_sources REPLACE "/[^/]*$" "" OUTPUT_VARIABLE test_folders)
list(REMOVE_DUPLICATES test_folders)
stillmap_compile_together(unit_tests ${test_folders})
# Optimising the tests themselves would take longer than running them.
target_compile_options(unit_tests PRIVATE -O1)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST)

# Prints what the readers find, for comparison with other readers.
add_executable(print_input commands/print_input.cc)
target_link_libraries(print_input PRIVATE stillmap_io nlohmann_json::nlohmann_json)

# Without libFuzzer it is only compiled, so that it keeps up with the parsers.
if(STILLMAP_SANITIZE STREQUAL "fuzz")
  add_executable(fuzz fuzz/targets.cc)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz OBJECT fuzz/targets.cc)
endif()
target_include_directories(fuzz PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(fuzz PRIVATE stillmap_labels stillmap_places stillmap_sim)

# It replaces malloc, as the sanitizers do.
if(NOT STILLMAP_SANITIZE)
  add_executable(allocation_test allocation/main.cc)
  target_link_libraries(allocation_test PRIVATE test_support GTest::gtest_main)
  gtest_discover_tests(allocation_test DISCOVERY_MODE PRE_TEST)
endif()
