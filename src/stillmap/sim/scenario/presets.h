#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace stillmap::sim {

// The text of one of the files in presets/, which the build embeds.
std::optional<std::string_view> FindPreset(std::string_view name);
// Their names, with commas between.
std::string ListPresets();

}  // namespace stillmap::sim
