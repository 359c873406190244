# A module uses only modules from the paragraphs above its own.
stillmap_module(core PUBLIC Eigen3::Eigen fmt::fmt)

stillmap_module(eval USES core)
stillmap_module(io USES core PRIVATE PkgConfig::deflate PkgConfig::spng PkgConfig::turbojpeg
                PkgConfig::webp PkgConfig::yaml Threads::Threads)
stillmap_module(optim USES core)
stillmap_module(vision USES core PRIVATE PkgConfig::highway)

stillmap_module(map USES optim vision)
stillmap_module(motion USES vision)
stillmap_module(sim USES io PUBLIC embree Threads::Threads PRIVATE cereal::cereal
                nlohmann_json::nlohmann_json PkgConfig::assimp PkgConfig::stb PkgConfig::zstd)
target_compile_definitions(stillmap_sim PUBLIC STILLMAP_EMBREE=${embree_VERSION_MAJOR})
stillmap_embed_presets(stillmap_sim)

stillmap_module(slam USES map motion PRIVATE Threads::Threads)

stillmap_module(cli USES eval sim slam PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(stillmap_cli PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")

add_executable(stillmap main.cc)
target_link_libraries(stillmap PRIVATE stillmap_cli)
