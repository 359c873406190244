#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "stillmap/core/camera.h"
#include "stillmap/report/report.h"

namespace stillmap {

using Json = nlohmann::ordered_json;

Json ScoreAsJson(const Score& score, AlignmentKind alignment);
std::string ScoreAsText(const Score& score, AlignmentKind alignment);
// The report keeps a reference to the score.
void AddScore(const Score& score, Report& report);

// fx, fy, cx, cy and the distortion's coefficients.
Json IntrinsicsAsJson(const Intrinsics& intrinsics);

// Indented, and never failing on a file name that is not UTF-8.
std::string FormatJson(const Json& json);

}  // namespace stillmap
