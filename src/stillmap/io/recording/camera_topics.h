#pragma once

#include "stillmap/io/bag/bag_contents.h"
#include "stillmap/io/recording/sensor_overrides.h"

// Tells a bag's cameras by their types, encodings, frames and names.
namespace stillmap {

// Throws an InputError that lists them if there is none of this name.
const Topic* TopicNamed(const BagContents& contents, std::span<const Topic* const> topics,
                        std::string_view name, std::string_view flag);

// The error for several that fit.
std::string AskToChoose(std::span<const Topic* const> topics, std::string_view what,
                        std::string_view flag);

// Beyond this nothing is guessed.
inline constexpr std::size_t kMaxImageTopics = 200;

struct CameraTopics {
  const Topic* image = nullptr;
  const Topic* right = nullptr;
  std::vector<const Topic*> depth{};  // All that fit.
};

// `stated` are the names in a calibration, which count if the bag has them. Throws InputError.
CameraTopics ChooseCameraTopics(const BagContents& contents, const SensorOverrides& overrides,
                                const TopicNames& stated);

// By its encoding, or by its name where that is wrong.
bool IsDepthTopic(const Topic& topic);
// Whether the bag calibrates these images, and they are not the panoramas of a LiDAR.
bool IsCamera(const BagContents& contents, const Topic& images);

bool IsRectifiedTopic(const Topic& topic);

// The CameraInfo that belongs to these images, or null.
const Topic* InfoFor(const BagContents& contents, const Topic& images);

// The one whose name shares the most levels with this one's, or null if there is no such one.
const Topic* NearestByName(std::span<const Topic* const> topics, const Topic& other);

}  // namespace stillmap
