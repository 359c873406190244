#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "stillmap/eval/score.h"

namespace stillmap {

nlohmann::ordered_json ScoreAsJson(const Score& score, AlignmentKind alignment);
std::string ScoreAsText(const Score& score, AlignmentKind alignment);

// Indented, and never failing on a file name that is not UTF-8.
std::string FormatJson(const nlohmann::ordered_json& json);

}  // namespace stillmap
