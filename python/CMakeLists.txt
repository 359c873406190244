find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind REQUIRED)

# nanobind's own sources are not ours to warn about.
get_directory_property(options COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
nanobind_add_module(stillmap_python NB_SUPPRESS_WARNINGS NOMINSIZE PROTECT_STACK ${sources})
stillmap_compile_together(stillmap_python bindings)
target_compile_options(stillmap_python PRIVATE ${options})
target_link_libraries(stillmap_python PRIVATE stillmap_app stillmap_ros)
target_compile_definitions(stillmap_python PRIVATE STILLMAP_VERSION="${PROJECT_VERSION}")
set(package ${PROJECT_BINARY_DIR}/python/stillmap)
set_target_properties(stillmap_python PROPERTIES OUTPUT_NAME _native INSTALL_RPATH
                      $ORIGIN/lib/stillmap BUILD_RPATH $ORIGIN/../../lib/stillmap
                      LIBRARY_OUTPUT_DIRECTORY ${package})

# With these, the build's folder python/ serves as PYTHONPATH.
file(MAKE_DIRECTORY ${package})
file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/stillmap stillmap/*.py
     stillmap/_locate stillmap/_ros stillmap/_train)
foreach(part IN LISTS parts)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/stillmap/${part} ${package}/${part} SYMBOLIC)
endforeach()
