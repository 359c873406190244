# Compiles those of a target's sources that lie under `root` as one unit for each folder.
# Instantiating Eigen takes most of a file's time, in the compiler and in clang-tidy alike, and is
# then done once. Names in unnamed namespaces must therefore be unique within a folder. Files of
# vector kernels stay apart, as they include themselves for each instruction set.
function(stillmap_compile_by_folder target root)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  file(GLOB_RECURSE sources ${root}/*.cc)
  list(FILTER sources EXCLUDE REGEX "_kernels\\.cc$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
