#include "stillmap/robot/choices.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "stillmap/core/error.h"

namespace stillmap::robot {

namespace {

template <typename Choice>
Choice ChoiceNamed(std::span<const std::string_view> names, std::string_view name) {
  const auto index = std::ranges::find(names, name) - names.begin();
  if (index == std::ssize(names)) {
    throw InputError(fmt::format("expected one of {}.", fmt::join(names, ", ")));
  }
  return static_cast<Choice>(index);
}

}  // namespace

Platform PlatformNamed(std::string_view name) {
  return ChoiceNamed<Platform>(kPlatformNames, name);
}

people::Reid ReidNamed(std::string_view name) {
  return ChoiceNamed<people::Reid>(people::kReidNames, name);
}

ExplorationMethod MethodNamed(std::string_view name) {
  for (const ExplorationMethod& method : kMethods) {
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
  std::ranges::transform(kMethods, names.begin(), &ExplorationMethod::name);
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace stillmap::robot
