#include "stillmap/nn/class_names.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <array>

#include "stillmap/core/detection.h"
#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr std::size_t kMaxNamesBytes = 1 << 20;

// clang-format off
constexpr std::array<const char*, 80> kCocoNames = {
    "person", "bicycle", "car", "motorcycle", "airplane", "bus", "train", "truck", "boat",
    "traffic light", "fire hydrant", "stop sign", "parking meter", "bench", "bird", "cat", "dog",
    "horse", "sheep", "cow", "elephant", "bear", "zebra", "giraffe", "backpack", "umbrella",
    "handbag", "tie", "suitcase", "frisbee", "skis", "snowboard", "sports ball", "kite",
    "baseball bat", "baseball glove", "skateboard", "surfboard", "tennis racket", "bottle",
    "wine glass", "cup", "fork", "knife", "spoon", "bowl", "banana", "apple", "sandwich", "orange",
    "broccoli", "carrot", "hot dog", "pizza", "donut", "cake", "chair", "couch", "potted plant",
    "bed", "dining table", "toilet", "tv", "laptop", "mouse", "remote", "keyboard", "cell phone",
    "microwave", "oven", "toaster", "sink", "refrigerator", "book", "clock", "vase", "scissors",
    "teddy bear", "hair drier", "toothbrush"};
// clang-format on

// Empty if they are not of that form, which is YAML too.
std::vector<std::string> NamesIn(const std::string& text) {
  try {
    const YAML::Node entries = YAML::Load(text);
    if (entries.IsSequence()) return entries.as<std::vector<std::string>>();
    std::vector<std::string> names(entries.size());
    for (const auto& entry : entries) {
      const auto id = entry.first.as<std::size_t>();
      if (id >= names.size()) return {};
      names[id] = entry.second.as<std::string>();
    }
    return names;
  } catch (const YAML::Exception&) {
    return {};
  }
}

}  // namespace

std::vector<std::string> ParseClassNames(const std::string& text) {
  if (text.empty()) return {};
  if (text.size() > kMaxNamesBytes) {
    throw InputError("its class names are beyond the limit of 1 MB.");
  }
  std::vector<std::string> names = NamesIn(text);
  if (names.empty() || !std::ranges::all_of(names, IsPrintableName)) {
    throw InputError(
        "its metadata \"names\" is not of the form {0: 'person', 1: 'car'}, with names of up to "
        "100 bytes.");
  }
  return names;
}

std::vector<std::string> UsualClassNames(int count) {
  if (count == std::ssize(kCocoNames)) return {kCocoNames.begin(), kCocoNames.end()};
  std::vector<std::string> names(count);
  for (int id = 0; id < count; ++id) names[id] = std::to_string(id);
  return names;
}

}  // namespace stillmap
