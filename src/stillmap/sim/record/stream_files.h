#pragma once

#include <filesystem>
#include <span>

#include "stillmap/io/calibration/own_format.h"
#include "stillmap/sim/experiment.h"

// The tables and lists of a recording.
namespace stillmap::sim {

// The robot's first sensor of a kind that no joint turns against the camera.
std::optional<SensorIndex> FirstFixedTo(const Scenario& scenario, const SensorIndex& camera,
                                        SensorKind kind);

// Of a camera and of a LiDAR, with the sensors that are fixed to it.
Calibration RigOf(const Scenario& scenario, const SensorIndex& index);
Calibration LidarRigOf(const Scenario& scenario, const SensorIndex& index);

std::vector<Time> SampleTimes(const Scenario& scenario, const SensorIndex& index);

// In TUM's format: `stream`.txt, naming the images in the folder `stream`.
void WriteImageList(const std::filesystem::path& folder, std::string_view stream,
                    std::span<const Time> times);
// The image streams of a camera: rgb, and depth and right if it has them.
std::vector<std::string_view> StreamsOf(const CameraSpec& camera);

// All that a sensor has besides its frames or scans.
void WriteSensorTables(const std::filesystem::path& recording, const Experiment& experiment,
                       const SensorIndex& index);
// Adds kKittiPosesFile to each camera's folder in a finished recording, with a row for each frame.
void WriteKittiPoses(const std::filesystem::path& recording, const Experiment& experiment);
void WriteRobotTables(const std::filesystem::path& recording, const Experiment& experiment,
                      std::size_t robot);

}  // namespace stillmap::sim
