# Only here, since nanobind would take it for its own, newer one.
find_package(tsl-robin-map REQUIRED)

# A module uses only modules from the paragraphs above its own.
stillmap_module(core PUBLIC Eigen3::Eigen fmt::fmt)

stillmap_module(eval USES core)
stillmap_module(nn USES core PRIVATE ${CMAKE_DL_LIBS} PkgConfig::yaml)
stillmap_module(optim USES core)
stillmap_module(imaging USES core PRIVATE PkgConfig::highway)
# So that a point lands on the same pixel, whether it is projected alone or in a batch.
set_source_files_properties(imaging/projection_kernels.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

stillmap_module(io USES imaging PRIVATE BZip2::BZip2 PkgConfig::deflate PkgConfig::exif
                PkgConfig::highway PkgConfig::icu PkgConfig::lz4 PkgConfig::lzf PkgConfig::spng
                PkgConfig::turbojpeg PkgConfig::webp PkgConfig::yaml PkgConfig::zstd SQLite::SQLite3
                Threads::Threads)

stillmap_module(labels USES io nn PRIVATE nlohmann_json::nlohmann_json PkgConfig::stb)
stillmap_module(map USES io optim PRIVATE Threads::Threads)
stillmap_module(people USES nn optim PRIVATE ${svm_library} Threads::Threads)
stillmap_module(prediction USES optim)
stillmap_module(report USES eval io PRIVATE nlohmann_json::nlohmann_json)
stillmap_embed(stillmap_report page report/page/*)
stillmap_module(sim USES io PUBLIC embree Threads::Threads PRIVATE cereal::cereal
                nlohmann_json::nlohmann_json PkgConfig::assimp PkgConfig::stb)
target_compile_definitions(stillmap_sim PUBLIC STILLMAP_EMBREE=${embree_VERSION_MAJOR})
stillmap_embed(stillmap_sim presets ${PROJECT_SOURCE_DIR}/presets/*.yaml)

stillmap_module(backend USES map PRIVATE Threads::Threads)
stillmap_module(dataset USES labels sim)
stillmap_module(dense USES map PRIVATE Threads::Threads)
stillmap_module(objects USES map)
stillmap_module(places USES map nn PRIVATE PkgConfig::highway nlohmann_json::nlohmann_json)
stillmap_embed(stillmap_places weights places/ranking/*.json)

stillmap_module(slam USES backend prediction PRIVATE Threads::Threads)

stillmap_module(lidar USES slam PRIVATE PkgConfig::highway Threads::Threads PUBLIC tsl::robin_map)
stillmap_module(visual USES objects slam PRIVATE PkgConfig::highway Threads::Threads)
# Else GCC keeps branches around floats, and then does not vectorise the loops over depth images.
target_compile_options(stillmap_visual PRIVATE -fno-trapping-math)

stillmap_module(live USES dense lidar nn visual)
stillmap_module(robot USES people visual)

stillmap_module(results USES labels places report robot PUBLIC nlohmann_json::nlohmann_json)
target_compile_definitions(stillmap_results PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")

stillmap_module(api USES live)
stillmap_module(trials USES results sim)
stillmap_module(ros USES live results PRIVATE Threads::Threads)
stillmap_module(suite USES dataset report sim PUBLIC nlohmann_json::nlohmann_json PRIVATE PkgConfig::deflate)
target_compile_definitions(stillmap_suite PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")
stillmap_embed(stillmap_suite cluster ${PROJECT_SOURCE_DIR}/python/stillmap/_cluster.py)

stillmap_module(app USES trials live report suite)
target_compile_definitions(stillmap_app PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")

stillmap_module(cli USES app PRIVATE CLI11::CLI11)
target_compile_definitions(stillmap_cli PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")

# These only direct the work, and compile a quarter faster so.
foreach(name app cli dataset results suite trials)
  target_compile_options(stillmap_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

add_executable(stillmap main.cc)
target_link_libraries(stillmap PRIVATE stillmap_cli)

# It exports the API alone, so that its Eigen and the user's never meet.
add_library(stillmap_library SHARED $<TARGET_OBJECTS:stillmap_api>)
add_library(stillmap::stillmap ALIAS stillmap_library)
set_target_properties(stillmap_library PROPERTIES OUTPUT_NAME stillmap EXPORT_NAME stillmap
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_link_libraries(stillmap_library PUBLIC Eigen3::Eigen PRIVATE stillmap_live)
target_link_options(stillmap_library PRIVATE
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.txt)
target_compile_features(stillmap_library INTERFACE cxx_std_17)

if(OpenVINO_FOUND)
  add_library(stillmap_openvino MODULE openvino_plugin.cc)
  set_target_properties(stillmap_openvino PROPERTIES
                        BUILD_RPATH $<TARGET_FILE_DIR:openvino::runtime> INSTALL_RPATH $ORIGIN
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/stillmap)
  target_include_directories(stillmap_openvino PRIVATE ${PROJECT_BINARY_DIR}/include/nn)
  # Not linked as a target, which would bring a second TBB beside Embree's.
  target_include_directories(stillmap_openvino SYSTEM PRIVATE
                             $<TARGET_PROPERTY:openvino::runtime,INTERFACE_INCLUDE_DIRECTORIES>)
  target_link_options(stillmap_openvino PRIVATE LINKER:--no-as-needed
                      $<TARGET_FILE:openvino::runtime>)
  add_dependencies(stillmap stillmap_openvino)
endif()
