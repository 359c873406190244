#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "stillmap/sim/experiment.h"

// Where things go in a recording. docs/recordings.md describes each file.
namespace stillmap::sim {

// Written last, so a recording that has it is whole.
inline constexpr std::string_view kSummaryFile = "recording.json";
inline constexpr std::string_view kBagFile = "recording.mcap";
inline constexpr std::string_view kKittiPosesFile = "groundtruth_kitti.txt";

// Relative to the recording: the folder of a camera or a LiDAR, or the file of another sensor. The
// main camera has the recording's own folder, so that it can be opened as it is.
std::filesystem::path PlaceOf(const Scenario& scenario, const SensorIndex& index);

// "rgb/0.033333.png" and the like.
std::string FrameFile(std::string_view stream, Time time, std::string_view extension = "png");

// Makes sure that `folder` is new, empty, or the work of the same job, which is known by holding
// `content` in `file`. Throws InputError otherwise. Clears away what an interrupted job half wrote.
void ClaimFolder(const std::filesystem::path& folder, std::string_view file,
                 std::string_view content);

}  // namespace stillmap::sim
