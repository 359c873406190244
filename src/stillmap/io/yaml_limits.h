#pragma once

#include <string>
#include <string_view>

namespace stillmap {

// Throws an InputError.
[[noreturn]] void FailAtLine(const std::string& source, int line, std::string_view cause);

// Refuses a text that has too many values or levels to build a tree from. Faults of syntax that it
// meets come as yaml-cpp's exceptions.
void CheckYamlLimits(const std::string& text, const std::string& source);

}  // namespace stillmap
