#include "stillmap/sim/scenario/presets.h"

#include <array>

namespace stillmap::sim {
namespace {

struct Preset {
  std::string_view name;
  std::string_view text;
};

constexpr auto kPresets = std::to_array<Preset>({
#include "presets.inc"
});

}  // namespace

std::optional<std::string_view> FindPreset(std::string_view name) {
  for (const Preset& preset : kPresets) {
    if (preset.name == name) return preset.text;
  }
  return std::nullopt;
}

std::string ListPresets() {
  std::string names;
  for (const Preset& preset : kPresets) names.append(names.empty() ? "" : ", ").append(preset.name);
  return names;
}

}  // namespace stillmap::sim
