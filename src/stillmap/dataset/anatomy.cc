#include "stillmap/dataset/anatomy.h"

#include <fmt/format.h>

#include <map>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/sim/movers/cast.h"

namespace stillmap::dataset {
namespace {

void AddPairs(std::initializer_list<std::string_view> parts, labels::Category& category) {
  for (const std::string_view part : parts) {
    for (const char* side : {"left", "right"}) {
      category.keypoints.push_back(fmt::format("{}_{}", side, part));
    }
  }
}

// From each to the next. A name that begins with `_` stands for both sides in turn.
void AddLimbs(std::initializer_list<std::string> chain, labels::Category& category) {
  for (const std::string side : {"left", "right"}) {
    std::optional<int> last;
    for (const std::string& name : chain) {
      const auto found =
          std::ranges::find(category.keypoints, name.starts_with('_') ? side + name : name);
      const auto index = static_cast<int>(found - category.keypoints.begin());
      const std::array limb = {std::exchange(last, index).value_or(index), index};
      if (limb[0] != limb[1] && std::ranges::count(category.limbs, limb) == 0) {
        category.limbs.push_back(limb);
      }
    }
  }
}

void AddHumanKeypoints(labels::Category& category) {
  category.keypoints = {"nose"};
  AddPairs({"eye", "ear", "shoulder", "elbow", "wrist", "hip", "knee", "ankle"}, category);
  AddLimbs({"nose", "_eye", "_ear", "_shoulder", "_elbow", "_wrist"}, category);
  AddLimbs({"_shoulder", "_hip", "_knee", "_ankle"}, category);
  AddLimbs({"left_shoulder", "right_shoulder"}, category);
  AddLimbs({"left_hip", "right_hip"}, category);
}

void AddAnimalKeypoints(labels::Category& category) {
  std::vector<std::string>& names = category.keypoints;
  AddPairs({"front_hoof", "back_hoof", "front_knee", "back_knee", "front_thigh", "back_thigh"},
           category);
  names.insert(names.end(), {"tail_start", "tail_end"});
  AddPairs({"eye", "ear_tip", "ear_base"}, category);
  names.insert(names.end(), {"neck_start", "neck_end", "nose", "skull", "body_middle", "back_end",
                             "back_front"});
  AddLimbs({"back_front", "_front_thigh", "_front_knee", "_front_hoof"}, category);
  AddLimbs({"back_end", "_back_thigh", "_back_knee", "_back_hoof"}, category);
  AddLimbs({"tail_end", "tail_start", "back_end", "body_middle", "back_front", "neck_start",
            "neck_end", "skull", "nose", "_eye"},
           category);
  AddLimbs({"skull", "_ear_base", "_ear_tip"}, category);
}

// By its own name, or by what Mixamo calls it.
std::optional<int> JointNamed(const std::string& keypoint, const sim::Model& model) {
  static const std::map<std::string, std::string> mixamo = {
      {"shoulder", "arm"}, {"elbow", "forearm"}, {"wrist", "hand"},
      {"hip", "upleg"},    {"knee", "leg"},      {"ankle", "foot"}};
  const std::size_t gap = keypoint.find('_');
  const auto part = mixamo.find(keypoint.substr(gap + 1));
  const std::string other =
      part == mixamo.end() ? keypoint : keypoint.substr(0, gap) + part->second;
  return model.FindJoint(std::array<std::string_view, 2>{keypoint, other});
}

// The built-in person has no joints in its face.
std::optional<BodyLandmark> OnBuiltInFace(const std::string& keypoint, const sim::Model& model) {
  constexpr float kNeckToHeadMetres = 0.08F;
  static const std::map<std::string, Eigen::Vector3f> from_head = {
      {"nose", {0.112F, 0, 0.045F}},
      {"left_eye", {0.093F, 0.031F, 0.073F}},
      {"right_eye", {0.093F, -0.031F, 0.073F}},
      {"left_ear", {0.005F, 0.08F, 0.055F}},
      {"right_ear", {0.005F, -0.08F, 0.055F}}};
  const auto offset = from_head.find(keypoint);
  const std::optional<int> head = JointNamed("head", model);
  if (offset == from_head.end() || !head) return std::nullopt;
  return BodyLandmark{*head,
                      model.joints[*head].rest.position.z() / kNeckToHeadMetres * offset->second};
}

float DepthUnderSkin(const std::string& keypoint) {
  if (keypoint == "body_middle" || keypoint == "neck_start") return 0.75F;
  if (Contains(keypoint, "thigh") || Contains(keypoint, "hip") || Contains(keypoint, "neck") ||
      keypoint.starts_with("back")) {
    return 0.25F;
  }
  return Contains(keypoint, "eye") || Contains(keypoint, "ear") ? 0.05F : 0.12F;
}

int RequireJoint(const sim::KeypointRule& rule, const sim::Model& model) {
  std::vector<std::string> names;
  for (const sim::SkeletonJoint& joint : model.joints) {
    if (joint.name == rule.joint) return static_cast<int>(names.size());
    names.push_back(Printable(joint.name));
  }
  throw InputError(fmt::format("{}: the model has no joint \"{}\". It has: {}.", rule.origin,
                               Printable(rule.joint), fmt::join(names, ", ")));
}

}  // namespace

std::vector<labels::Category> CategoriesOf(const sim::Scenario& scenario) {
  std::vector<labels::Category> categories;
  for (const std::string& name : scenario.dataset.classes) {
    const auto lives_in = [&](const sim::GroupSpec& group) {
      return sim::IsAlive(group.kind) && sim::ClassOfTheLiving(group) == name;
    };
    labels::Category category{std::ssize(categories) + 1, name};
    if (std::ranges::any_of(scenario.groups, lives_in)) {
      (name == "person" ? AddHumanKeypoints : AddAnimalKeypoints)(category);
    }
    categories.push_back(std::move(category));
  }
  return categories;
}

std::vector<std::optional<BodyLandmark>> LandmarksOf(const sim::Scenario& scenario,
                                                     const sim::Mover& mover,
                                                     const labels::Category& category) {
  const auto group =
      std::ranges::find(scenario.groups, mover.identity.group, &sim::GroupSpec::name);
  std::vector<std::optional<BodyLandmark>> landmarks(category.keypoints.size());
  if (group == scenario.groups.end()) return landmarks;
  for (const sim::KeypointRule& rule : group->keypoints) {
    if (std::ranges::count(category.keypoints, rule.name) > 0) continue;
    throw InputError(fmt::format("{}: there is no keypoint \"{}\". There are: {}.", rule.origin,
                                 Printable(rule.name), fmt::join(category.keypoints, ", ")));
  }
  for (std::size_t i = 0; i < landmarks.size(); ++i) {
    const std::string& name = category.keypoints[i];
    const auto rule = std::ranges::find(group->keypoints, name, &sim::KeypointRule::name);
    const std::optional<int> joint = rule == group->keypoints.end()
                                         ? JointNamed(name, *mover.model)
                                         : RequireJoint(*rule, *mover.model);
    std::optional<BodyLandmark> landmark =
        group->models.empty() ? OnBuiltInFace(name, *mover.model) : std::nullopt;
    if (joint) landmark = BodyLandmark{*joint};
    if (landmark) landmark->depth = mover.keys[0].scale * DepthUnderSkin(name);
    landmarks[i] = landmark;
  }
  return landmarks;
}

}  // namespace stillmap::dataset
