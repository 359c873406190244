#include "stillmap/nn/pose_estimator.h"

#include <fmt/core.h>

#include <sstream>
#include <utility>

#include "stillmap/core/error.h"
#include "stillmap/nn/class_names.h"

namespace stillmap {
namespace {

constexpr float kBoxPadding = 1.25F;

// Nothing unless all are below `count`.
std::vector<int> IndicesIn(const std::string& text, std::size_t count) {
  std::vector<int> indices;
  std::istringstream words(text);
  for (int index = 0; words >> index; indices.push_back(index)) {
    if (index < 0 || std::cmp_greater_equal(index, count)) return {};
  }
  return indices;
}

// The mean place near the peak, as shares of the sides, and the chance that lies there.
Eigen::Vector3f PeakOf(const Eigen::ArrayXXf& chances) {
  constexpr int kReach = 2;
  Eigen::Array2i peak;
  chances.maxCoeff(&peak.x(), &peak.y());
  const Eigen::Array2i size(chances.rows(), chances.cols());
  Eigen::Vector3f sum = Eigen::Vector3f::Zero();
  for (int y = std::max(peak.y() - kReach, 0); y <= std::min(peak.y() + kReach, size.y() - 1);
       ++y) {
    for (int x = std::max(peak.x() - kReach, 0); x <= std::min(peak.x() + kReach, size.x() - 1);
         ++x) {
      sum += chances(x, y) * Eigen::Vector3f((x + 0.5F) / size.x(), (y + 0.5F) / size.y(), 1);
    }
  }
  if (!sum.allFinite() || sum.z() <= 0) return {0.5F, 0.5F, 0};
  return {sum.x() / sum.z(), sum.y() / sum.z(), sum.z()};
}

}  // namespace

PoseEstimator::PoseEstimator(const std::filesystem::path& model)
    : network_(model, {"pose network", {128, 128}}), class_name_(network_.Metadata("class")) {
  const std::string format = network_.Metadata("stillmap_pose_format");
  if (format != "1") {
    throw InputError(fmt::format("{} is {}.", model.string(),
                                 format.empty() ? "no pose network that `stillmap train pose` made"
                                                : "from a newer release of Stillmap"));
  }
  keypoint_names_ = ParseClassNames(network_.Metadata("keypoints"));
  mirrored_ = IndicesIn(network_.Metadata("mirrored"), keypoint_names_.size());
  const std::vector<Shape>& outputs = network_.output_shapes();
  if (outputs.size() != 1 || outputs[0].size() != 4 || network_.output_sizes()[0] == 0 ||
      outputs[0][1] != std::ssize(keypoint_names_) || mirrored_.size() != keypoint_names_.size()) {
    network_.RefuseOutputs("a map for each keypoint that it names");
  }
  const std::vector<int> ends = IndicesIn(network_.Metadata("limbs"), keypoint_names_.size());
  for (std::size_t i = 1; i < ends.size(); i += 2) limbs_.push_back({ends[i - 1], ends[i]});
}

std::vector<Eigen::Vector3f> PoseEstimator::Estimate(const ColourImage& image,
                                                     const Eigen::AlignedBox2f& box) {
  const Window window = Window::Square(box.center(), {0, kBoxPadding * box.sizes().maxCoeff()});
  const auto map_of = [](const Tensor& maps, std::size_t keypoint) {
    return Eigen::Map<const Eigen::ArrayXXf>(&maps.values[keypoint * maps.shape[2] * maps.shape[3]],
                                             maps.shape[3], maps.shape[2]);
  };
  const Tensor direct = network_.Run(image, window).front();
  std::vector<Eigen::ArrayXXf> chances;
  chances.reserve(mirrored_.size());
  for (std::size_t i = 0; i < mirrored_.size(); ++i) chances.emplace_back(map_of(direct, i));
  const Tensor mirror =
      network_.Run(image, {window.corner + window.across, -window.across, window.down}).front();
  std::vector<Eigen::Vector3f> keypoints;
  for (std::size_t i = 0; i < mirrored_.size(); ++i) {
    Eigen::Vector3f& peak = keypoints.emplace_back(
        PeakOf((chances[i] + map_of(mirror, mirrored_[i]).colwise().reverse()) / 2));
    peak.head<2>() = window.At(peak.head<2>());
  }
  return keypoints;
}

}  // namespace stillmap
