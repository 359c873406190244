#pragma once

#include <string>
#include <vector>

namespace stillmap {

// From a model's metadata: Python's form of a dictionary by class id, or of a list. Empty for no
// text. Throws InputError.
std::vector<std::string> ParseClassNames(const std::string& text);

// For a model that names none: COCO's if there are 80, and else their numbers.
std::vector<std::string> UsualClassNames(int count);

}  // namespace stillmap
