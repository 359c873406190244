#include "stillmap/core/class_uses.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"

namespace stillmap {
namespace {

constexpr std::string_view kUsualDynamicClass = "person";

// Returns whether there is such a class.
bool SetUse(std::vector<ClassUse>& classes, std::string_view name, bool ClassUse::* use) {
  bool is_known = false;
  for (ClassUse& one : classes) {
    if (IsSameName(one.name, name)) one.*use = is_known = true;
  }
  return is_known;
}

std::string Listed(std::span<const std::string> names) {
  constexpr std::size_t kMaxListed = 100;
  const std::size_t shown = std::min(names.size(), kMaxListed);
  return fmt::format("{}{}", fmt::join(names.first(shown), ", "),
                     shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "");
}

}  // namespace

bool IsSameName(std::string_view a, std::string_view b) {
  const auto folded = [](std::string_view name) {
    std::string plain = Lowered(name);
    std::ranges::replace(plain, '_', ' ');
    return plain;
  };
  return folded(a) == folded(b);
}

std::vector<ClassUse> ChooseUses(const ClassChoice& choice, const std::string& source,
                                 const std::vector<std::string>& names,
                                 std::vector<std::string>& warnings) {
  std::vector<ClassUse> classes;
  classes.reserve(names.size());
  for (const std::string& name : names) classes.push_back({name});
  const auto choose = [&](std::string_view flag, const std::vector<std::string>& wanted,
                          bool ClassUse::* use) {
    for (const std::string& name : wanted) {
      if (SetUse(classes, name, use)) continue;
      throw InputError(
          fmt::format("{}: {} has no class \"{}\". It has {}.", flag, source, name, Listed(names)));
    }
  };
  if (choice.dynamic) {
    choose("--dynamic-classes", *choice.dynamic, &ClassUse::is_dynamic);
  } else if (!SetUse(classes, kUsualDynamicClass, &ClassUse::is_dynamic)) {
    const std::string lack = fmt::format(
        "{} has no class \"{}\", so nothing would be masked. Choose --dynamic-classes from {}.",
        source, kUsualDynamicClass, Listed(names));
    if (choice.needs_masks) throw InputError(lack);
    warnings.push_back(
        fmt::format("{} has no class \"{}\", so nothing is masked.", source, kUsualDynamicClass));
  }
  if (choice.objects) {
    choose("--object-classes", *choice.objects, &ClassUse::is_object);
  }
  for (ClassUse& use : classes) {
    if (use.is_object && use.is_dynamic) {
      throw InputError(
          fmt::format("--object-classes: \"{}\" is dynamic, and so never enters the map. See "
                      "--dynamic-classes.",
                      use.name));
    }
    if (choice.maps_objects && !choice.objects) use.is_object = !use.is_dynamic;
  }
  return classes;
}

}  // namespace stillmap
