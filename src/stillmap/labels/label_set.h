#pragma once

#include <Eigen/Geometry>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "stillmap/labels/runs.h"

namespace stillmap::labels {

struct Category {
  std::int64_t id = 0;
  std::string name;
  std::vector<std::string> keypoints{};
  std::vector<std::array<int, 2>> limbs{};  // Keypoints, from 0.
};

struct Photo {
  std::int64_t id = 0;
  std::string file;  // Within the set's folder of images.
  int width = 0;
  int height = 0;
  // Of a simulated one.
  int world = 0;
  std::string view{};
  bool is_crop = false;
};

// Places are along pixel borders.
struct Keypoint {
  static constexpr double kUnlabelled = 0;
  static constexpr double kHidden = 1;
  static constexpr double kVisible = 2;

  Eigen::Vector2d place = Eigen::Vector2d::Zero();
  double flag = kUnlabelled;  // In a result, it is the score.
  bool is_in_sight = false;   // Not even its own body hides it.
};

// A true one, or a result.
struct Label {
  std::int64_t photo = 0;
  std::int64_t category = 0;
  // As COCO gives it, and not by corners, so that overlaps round as they do there.
  Eigen::Array2d corner = Eigen::Array2d::Zero();
  Eigen::Array2d size = Eigen::Array2d::Zero();
  double area = 0;
  std::optional<Runs> mask{};
  std::vector<Keypoint> keypoints{};
  bool is_crowd = false;
  double score = 1;

  Eigen::AlignedBox2f box() const { return {corner.cast<float>(), (corner + size).cast<float>()}; }
};

struct LabelSet {
  std::filesystem::path images{};
  std::vector<Category> categories{};
  std::vector<Photo> photos{};
  std::vector<Label> labels{};
};

// The index of the keypoint on the other side of the body, for each.
std::vector<int> MirroredKeypoints(const Category& category);

// What is wrong with a data set, gathered so that it can be mended in one go.
class Faults {
 public:
  // `place` begins with a file.
  void Add(const std::string& place, std::string_view cause);
  // Throws an InputError with the first few, if there are any.
  void Raise() const;

 private:
  std::vector<std::string> first_;
  std::size_t count_ = 0;
};

}  // namespace stillmap::labels
