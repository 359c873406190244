#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/core/detection.h"

namespace stillmap {

// Case does not count, and an underscore is a space, so that Potted_Plant needs no quotes.
bool IsSameName(std::string_view a, std::string_view b);

// What the user has said of a detector's classes.
struct ClassChoice {
  std::optional<std::vector<std::string>> dynamic{};  // By default, people.
  bool maps_objects = false;
  std::optional<std::vector<std::string>> objects{};  // By default, all that are not dynamic.
  bool needs_masks = true;
};

// For each of the `names` that `source` has. Throws InputError, which lists them.
std::vector<ClassUse> ChooseUses(const ClassChoice& choice, const std::string& source,
                                 const std::vector<std::string>& names,
                                 std::vector<std::string>& warnings);

}  // namespace stillmap
