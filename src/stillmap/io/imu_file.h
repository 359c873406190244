#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "stillmap/core/measurements.h"
#include "stillmap/core/readings.h"

namespace stillmap {

// Reads rows of a time stamp, three rates of turn and three specific forces, as EuRoC has them. A
// header that names the columns decides their order. Throws InputError.
std::vector<ImuSample> ReadImuFile(const std::filesystem::path& path,
                                   std::vector<std::string>& warnings);

// In EuRoC's format.
void WriteImuFile(const std::filesystem::path& path, std::span<const ImuSample> samples);

// Sorts by time, and drops repeated stamps.
void PutInOrder(const std::string& source, std::vector<ImuSample>& samples,
                std::vector<std::string>& warnings);

// Throws InputError if that takes a stamp beyond those that can be read.
void ShiftImu(std::span<ImuSample> samples, Time offset);

inline constexpr const char* kForcesWereInG =
    "the IMU's accelerations are in g, so they were converted to m/s^2, as with --assume g.";

// By the usual length of its specific forces.
inline bool IsInG(double force) { return std::abs(force - 1) < 0.25; }

// Finds what the samples alone show to be wrong, for images from `begin` to `end`, and warns of
// gaps. It converts them by the readings that are given and by the units that they show, and
// returns all of those. Other units or another clock throw InputError.
Readings CheckImu(std::span<ImuSample> samples, Time begin, Time end,
                  std::vector<std::string>& warnings, const Readings& given = {});

}  // namespace stillmap
