#include "stillmap/io/recording/camera_topics.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/ros_rig.h"

namespace stillmap {
namespace {

using Topics = std::vector<const Topic*>;

// Without the transport's ending.
std::string BaseNameOf(const Topic& topic) {
  std::string name = topic.name();
  for (const std::string_view ending : {"/compressedDepth", "/compressed", "/zstd"}) {
    if (name.ends_with(ending)) name.resize(name.size() - ending.size());
  }
  return name;
}

std::vector<std::string> LevelsOf(const Topic& topic) {
  std::vector<std::string> levels;
  for (const auto& level : std::filesystem::path(Lowered(BaseNameOf(topic))).relative_path()) {
    levels.push_back(level.string());
  }
  return levels;
}

bool IsInfrared(const Topic& topic) {
  return std::ranges::any_of(LevelsOf(topic), [](const std::string& level) {
    return level == "ir" || level.starts_with("infra") || level.ends_with("_ir");
  });
}

// The last level that says anything decides: /depth_camera/color/image_raw is not depth.
bool IsNamedDepth(const Topic& topic) {
  bool is_depth = false;
  for (const std::string& level : LevelsOf(topic)) {
    is_depth |= Contains(level, "depth") && !Contains(level, "cam") && !level.ends_with("to_depth");
    is_depth &= level != "color" && level != "rgb" && level != "left" && level != "right";
  }
  return is_depth;
}

bool HasMetricEncoding(const Topic& topic) {
  const std::string encoding = Lowered(topic.encoding);
  return encoding.starts_with("16uc1") || encoding.starts_with("32fc1") ||
         (IsNamedDepth(topic) &&
          (Contains(encoding, "mono16") || Contains(encoding, "compresseddepth")));
}

// Keeps those that pass, if any do.
template <typename Test>
void Prefer(Topics& topics, const Test& test) {
  if (std::ranges::any_of(topics, test)) {
    std::erase_if(topics, [&](const Topic* topic) { return !test(topic); });
  }
}

// Of the same images in several transports, the one that loses least stays.
Topics WithoutTwins(const Topics& topics) {
  const auto rank = [](const Topic& topic) {
    if (topic.kind == MessageKind::kImage) return 0;
    if (topic.name().ends_with("/zstd")) return 1;
    return topic.name().ends_with("/compressedDepth") == IsDepthTopic(topic) ? 2 : 3;
  };
  Topics kept;
  std::ranges::copy_if(topics, std::back_inserter(kept), [&](const Topic* topic) {
    const std::string name = Lowered(topic->name());
    return !Contains(name, "confidence") && !Contains(name, "disparity") &&
           std::ranges::none_of(topics, [&](const Topic* other) {
             return BaseNameOf(*other) == BaseNameOf(*topic) && rank(*other) < rank(*topic);
           });
  });
  return kept;
}

const Topic* RightOf(const Topic& left, const Topics& topics) {
  for (const auto& [from, to] : {std::pair<std::string_view, std::string_view>("left", "right"),
                                 {"cam0", "cam1"},
                                 {"infra1", "infra2"},
                                 {"fisheye1", "fisheye2"},
                                 {"Infrared_1", "Infrared_2"},
                                 {"Fisheye_1", "Fisheye_2"},
                                 {"cam00", "cam01"},
                                 {"cam02", "cam03"}}) {
    std::string name = BaseNameOf(left);
    for (std::size_t at = 0; (at = name.find(from, at)) != std::string::npos; at += to.size()) {
      name.replace(at, from.size(), to);
    }
    for (const Topic* topic : topics) {
      if (name != BaseNameOf(left) && BaseNameOf(*topic) == name) return topic;
    }
  }
  return nullptr;
}

// A stereo pair counts as one camera.
const Topic* ChooseImages(const BagContents& contents, const Topics& cameras,
                          const CameraTopics& given, const SensorOverrides& overrides) {
  Topics fitting = cameras;
  std::erase(fitting, given.right);
  for (const Topic* camera : cameras) std::erase(fitting, RightOf(*camera, cameras));
  if (overrides.sensors && overrides.sensors->cameras == CameraKind::kStereo) {
    Prefer(fitting, [&](const Topic* topic) { return RightOf(*topic, cameras) != nullptr; });
  }
  if (given.right != nullptr) {
    Prefer(fitting, [&](const Topic* topic) { return RightOf(*topic, cameras) == given.right; });
  }
  if (!given.depth.empty()) Prefer(fitting, [](const Topic* topic) { return !IsInfrared(*topic); });
  if (overrides.calibration.empty() && !overrides.intrinsics && !overrides.guesses_lens) {
    Prefer(fitting, [&](const Topic* topic) { return IsCamera(contents, *topic); });
  }
  if (fitting.size() > 1) throw InputError(AskToChoose(fitting, "cameras", "--image-topic"));
  if (!fitting.empty()) return fitting[0];
  throw InputError(
      fmt::format("{} has no colour or grey images, and a run needs a camera. Its topics: {}.",
                  contents.bag().path().string(),
                  ListTopics(contents.Find([](const Topic&) { return true; }))));
}

}  // namespace

const Topic* TopicNamed(const BagContents& contents, std::span<const Topic* const> topics,
                        std::string_view name, std::string_view flag) {
  const auto found =
      std::ranges::find_if(topics, [&](const Topic* topic) { return topic->IsNamed(name); });
  if (found != topics.end()) return *found;
  throw InputError(fmt::format("{}: {} has no such messages under {}. Topics that fit: {}.", flag,
                               contents.bag().path().string(), name, ListTopics(topics)));
}

std::string AskToChoose(std::span<const Topic* const> topics, std::string_view what,
                        std::string_view flag) {
  return fmt::format("{} has several {}: {}. Choose one with {}.", topics[0]->bag->path().string(),
                     what, ListTopics(topics), flag);
}

CameraTopics ChooseCameraTopics(const BagContents& contents, const SensorOverrides& overrides,
                                const TopicNames& stated) {
  const Topics all = contents.Find([](const Topic& topic) { return IsImage(topic.kind); });
  if (all.size() > kMaxImageTopics) {
    throw InputError(fmt::format("{} is beyond the limit of {} topics of images.",
                                 contents.bag().path().string(), kMaxImageTopics));
  }
  Topics cameras = WithoutTwins(all);
  const auto named = [&](std::string TopicNames::* role, std::string_view flag) -> const Topic* {
    if (!(overrides.topics.*role).empty()) {
      return TopicNamed(contents, all, overrides.topics.*role, flag);
    }
    if (!overrides.topics.image.empty()) return nullptr;
    const auto found = std::ranges::find_if(cameras, [&](const Topic* topic) {
      return topic->IsNamed(stated.*role) || BaseNameOf(*topic) == stated.*role;
    });
    return (stated.*role).empty() || found == cameras.end() ? nullptr : *found;
  };
  CameraTopics chosen{named(&TopicNames::image, "--image-topic"),
                      named(&TopicNames::right, "--right-topic")};
  if (const Topic* depth = named(&TopicNames::depth, "--depth-topic")) {
    chosen.depth = {depth};
  } else if (chosen.right == nullptr ||
             (overrides.sensors && overrides.sensors->cameras == CameraKind::kRgbd)) {
    std::ranges::copy_if(cameras, std::back_inserter(chosen.depth), [&](const Topic* topic) {
      return IsDepthTopic(*topic) && topic != chosen.image;
    });
  }
  std::erase_if(cameras, [&](const Topic* topic) {
    return IsDepthTopic(*topic) || std::ranges::count(chosen.depth, topic) > 0;
  });
  if (chosen.image == nullptr) chosen.image = ChooseImages(contents, cameras, chosen, overrides);
  if (chosen.right == nullptr) chosen.right = RightOf(*chosen.image, cameras);

  Prefer(chosen.depth, [](const Topic* topic) { return HasMetricEncoding(*topic); });
  Prefer(chosen.depth, [&](const Topic* topic) { return topic->frame == chosen.image->frame; });
  if (const Topic* own = NearestByName(chosen.depth, *chosen.image);
      own != nullptr && !overrides.topics.image.empty()) {
    chosen.depth = {own};
  }
  return chosen;
}

bool IsDepthTopic(const Topic& topic) {
  return IsImage(topic.kind) && !IsInfrared(topic) &&
         (HasMetricEncoding(topic) || IsNamedDepth(topic));
}

bool IsCamera(const BagContents& contents, const Topic& images) {
  const auto is_its_lidar = [&](const Topic& topic) {
    return IsScan(topic.kind) && topic.frame == images.frame && images.encoding == "mono16";
  };
  return InfoFor(contents, images) != nullptr && contents.Find(is_its_lidar).empty();
}

bool IsRectifiedTopic(const Topic& topic) { return IsRectifiedName(topic.name()); }

const Topic* InfoFor(const BagContents& contents, const Topic& images) {
  const auto space_of = [](const Topic& topic) {
    return std::filesystem::path(BaseNameOf(topic)).parent_path();
  };
  const auto is_beside = [&](const Topic& info, const Topic& other) {
    return space_of(info) == space_of(other) || space_of(info) == BaseNameOf(other);
  };
  const Topics all_images = contents.Find([](const Topic& topic) { return IsImage(topic.kind); });
  Topics infos = contents.Find([&](const Topic& info) {
    if (!info.camera || !info.camera->IsCalibrated()) return false;
    // Another stream's will do only if that is the same view, as registered depth is.
    return is_beside(info, images) || (!info.frame.empty() && info.frame == images.frame) ||
           std::ranges::none_of(all_images,
                                [&](const Topic* other) { return is_beside(info, *other); });
  });
  Prefer(infos, [&](const Topic* info) { return is_beside(*info, images); });
  Prefer(infos, [&](const Topic* info) { return info->frame == images.frame; });
  Prefer(infos, [&](const Topic* info) { return IsNamedDepth(*info) == IsDepthTopic(images); });
  return NearestByName(infos, images);
}

const Topic* NearestByName(std::span<const Topic* const> topics, const Topic& other) {
  const std::vector<std::string> levels = LevelsOf(other);
  const Topic* nearest = nullptr;
  std::ptrdiff_t most = -1;
  for (const Topic* topic : topics) {
    const std::vector<std::string> own = LevelsOf(*topic);
    const std::ptrdiff_t shared = std::ranges::mismatch(own, levels).in1 - own.begin();
    if (shared >= most) nearest = shared > most ? topic : nullptr;
    most = std::max(most, shared);
  }
  return nearest;
}

}  // namespace stillmap
