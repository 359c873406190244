#include "stillmap/robot/choices.h"

#include <fmt/format.h>

#include <algorithm>

#include "stillmap/core/error.h"

namespace stillmap::robot {

Platform PlatformNamed(std::string_view name) {
  const auto index = std::ranges::find(kPlatformNames, name) - kPlatformNames.begin();
  if (index == std::ssize(kPlatformNames)) {
    throw InputError(fmt::format("expected one of {}.", fmt::join(kPlatformNames, ", ")));
  }
  return static_cast<Platform>(index);
}

Method MethodNamed(std::string_view name) {
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
  }
  throw InputError(fmt::format("expected one of {}.", ListMethods()));
}

Levels LevelsNamed(std::string_view text) {
  if (text == "none") return {};
  bool is_valid = text.size() % 2 == 1;
  for (std::size_t i = 0; i < text.size(); ++i) {
    is_valid = is_valid && (i % 2 == 1 ? text[i] == ',' : text[i] >= '1' && text[i] <= '3');
  }
  if (!is_valid) throw InputError("expected some of 1, 2 and 3, separated by commas, or none.");
  const auto has = [&](char level) { return text.find(level) != std::string_view::npos; };
  return {has('1'), has('2'), has('3')};
}

std::string ListMethods() {
  std::array<std::string_view, kMethods.size()> names;
  std::ranges::transform(kMethods, names.begin(), &Method::name);
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace stillmap::robot
