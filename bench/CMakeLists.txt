find_package(benchmark REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core features2d imgproc)

add_executable(pipeline_bench pipeline_bench.cc)
target_link_libraries(pipeline_bench PRIVATE stillmap_app opencv_core
                      opencv_features2d opencv_imgproc)

add_executable(parts_bench parts_bench.cc)
target_link_libraries(parts_bench PRIVATE test_support stillmap_io benchmark::benchmark_main
                      opencv_core opencv_imgproc PkgConfig::spng)

add_executable(render_bench render_bench.cc)
target_link_libraries(render_bench PRIVATE stillmap_sim)

add_executable(print_detections print_detections.cc)
target_link_libraries(print_detections PRIVATE stillmap_io stillmap_nn nlohmann_json::nlohmann_json)

add_executable(lidar_bench lidar_bench.cc)
target_link_libraries(lidar_bench PRIVATE test_support stillmap_lidar benchmark::benchmark_main
                      PkgConfig::highway)

add_executable(place_recall place_recall.cc)
target_link_libraries(place_recall PRIVATE stillmap_lidar nlohmann_json::nlohmann_json)

add_executable(reid_bench reid_bench.cc)
target_link_libraries(reid_bench PRIVATE stillmap_io stillmap_people)

add_executable(locate_bench locate_bench.cc)
target_link_libraries(locate_bench PRIVATE stillmap_trials)
