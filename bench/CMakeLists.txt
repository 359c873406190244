find_package(benchmark REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core features2d imgproc)

add_executable(pipeline_bench pipeline_bench.cc)
target_link_libraries(pipeline_bench PRIVATE stillmap_cli opencv_core
                      opencv_features2d opencv_imgproc)

add_executable(parts_bench parts_bench.cc)
target_link_libraries(parts_bench PRIVATE test_support stillmap_io benchmark::benchmark_main
                      opencv_core opencv_imgproc PkgConfig::spng)

add_executable(render_bench render_bench.cc)
target_link_libraries(render_bench PRIVATE stillmap_sim)
