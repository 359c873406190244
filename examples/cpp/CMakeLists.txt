cmake_minimum_required(VERSION 3.16)
project(track CXX)

find_package(stillmap 0.1 REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS imgcodecs)

add_executable(track track.cc)
target_link_libraries(track PRIVATE stillmap::stillmap opencv_imgcodecs)
