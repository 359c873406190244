# STILLMAP_SANITIZE is "memory", "threads" or "fuzz". All need Clang.
if(NOT STILLMAP_SANITIZE)
  return()
endif()

set(sanitizer_flags -fsanitize=address,undefined -fno-sanitize-recover=all)
if(STILLMAP_SANITIZE STREQUAL "threads")
  set(sanitizer_flags -fsanitize=thread)
  add_compile_options(-gline-tables-only)
elseif(STILLMAP_SANITIZE STREQUAL "fuzz")
  add_compile_options(-fsanitize=fuzzer-no-link -gline-tables-only)
endif()
add_compile_options(-O2 -w ${sanitizer_flags})
add_link_options(${sanitizer_flags})
add_compile_definitions(_GLIBCXX_ASSERTIONS)

# These checks of every access keep Eigen's expressions from being folded away, which the time for
# CI does not allow. The fuzzers have them.
if(STILLMAP_SANITIZE STREQUAL "memory")
  add_compile_options(-fno-sanitize=alignment,function,null,object-size,pointer-overflow,vptr
                      -fno-sanitize-address-use-after-scope)
endif()
