# Compiles the sources under each of the given folders as one unit. Instantiating Eigen takes most of
# a file's time, in the compiler and in clang-tidy alike, and is then done once. Names in unnamed
# namespaces must therefore be unique within a unit. Files of vector kernels stay apart, as they
# include themselves for each instruction set.
function(stillmap_compile_together target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources ${folder}/*.cc)
    list(FILTER sources EXCLUDE REGEX "_kernels\\.cc$")
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
