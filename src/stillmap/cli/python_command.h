#pragma once

#include <span>
#include <string>

namespace stillmap {

// Becomes Python, running a module of our package with these arguments. Returns only by throwing
// InputError.
[[noreturn]] void RunPythonModule(const std::string& module, std::span<char* const> arguments);

}  // namespace stillmap
