# stillmap_module(<name> [USES <module>...] [PUBLIC <library>...] [PRIVATE <library>...])
#
# Makes the library stillmap_<name> from the folder <name>. Its include path holds that folder
# alone, so including a module that is not named in USES, directly or through another, fails to
# compile.
function(stillmap_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PUBLIC;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cc)
  add_library(stillmap_${name} STATIC ${sources})
  stillmap_compile_together(stillmap_${name} ${name})

  set(include_root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${include_root}/stillmap)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${include_root}/stillmap/${name} SYMBOLIC)
  target_include_directories(stillmap_${name} PUBLIC ${include_root})

  list(TRANSFORM arg_USES PREPEND stillmap_)
  target_link_libraries(stillmap_${name} PUBLIC ${arg_USES} ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()
