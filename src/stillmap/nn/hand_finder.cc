#include "stillmap/nn/hand_finder.h"

#include <algorithm>

namespace stillmap {
namespace {

// A box's centre and size, and seven points.
constexpr std::size_t kPalmValues = 18;
constexpr std::size_t kMaxPalms = 2;
constexpr float kMinPalmLogit = 0;
constexpr float kMinPresence = 0.5F;
// The window of a hand, in sides of its palm's box.
constexpr float kHandSides = 2.6F;
constexpr float kShiftToFingers = 0.5F;

// In pixels of the input.
std::vector<Eigen::Vector2f> PalmAnchors(const Eigen::Array2i& size) {
  std::vector<Eigen::Vector2f> anchors;
  for (const auto& [stride, count] : {std::pair(8, 2), {16, 6}}) {
    for (int y = 0; y < size.y(); y += stride) {
      for (int x = 0; x < size.x(); x += stride) {
        anchors.insert(anchors.end(), count, {x + stride / 2.F, y + stride / 2.F});
      }
    }
  }
  return anchors;
}

}  // namespace

HandFinder::HandFinder(const std::filesystem::path& palm_model,
                       const std::filesystem::path& hand_model)
    : palms_(palm_model, {"palm detector", {192, 192}}),
      hands_(hand_model, {"model of a hand's landmarks", {224, 224}}),
      anchors_(PalmAnchors(palms_.input_size())) {
  const std::vector<std::size_t> expected = {kPalmValues * anchors_.size(), anchors_.size()};
  if (!std::ranges::is_permutation(palms_.output_sizes(), expected)) {
    palms_.RefuseOutputs("1xNx18 and 1xNx1, for MediaPipe's N anchors");
  }
  boxes_output_ = palms_.output_sizes() == expected ? 0 : 1;
  const std::vector<std::size_t>& sizes = hands_.output_sizes();
  if (sizes.size() < 2 || sizes[0] != HandLandmarks::SizeAtCompileTime || sizes[1] != 1) {
    hands_.RefuseOutputs("1x63 and then 1x1");
  }
}

std::vector<Window> HandFinder::FindPalms(const ColourImage& image, const Window& window) {
  const std::vector<Tensor> outputs = palms_.Run(image, window);
  const std::span<const float> logits = outputs[1 - boxes_output_].values;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < logits.size(); ++i) {
    if (logits[i] > kMinPalmLogit) found.push_back(i);
  }
  std::ranges::stable_sort(found, std::greater(), [&](std::size_t i) { return logits[i]; });

  const Eigen::Array2f input = palms_.input_size().cast<float>();
  std::vector<Window> palms;
  for (const std::size_t i : found) {
    const Eigen::Map<const Eigen::Matrix<float, 2, kPalmValues / 2>> values(
        &outputs[boxes_output_].values[kPalmValues * i]);
    const auto point = [&](int column) {
      return window.At((anchors_[i] + values.col(column)).array() / input);
    };
    const float side = (values.col(1).array() / input).maxCoeff() * window.down.norm();
    // From the middle finger's root to the wrist.
    const Eigen::Vector2f down = side * (point(2) - point(4)).normalized();
    const Eigen::Vector2f centre = point(0) - kShiftToFingers * down;
    const auto is_same = [&](const Window& other) {
      return (other.At({0.5F, 0.5F}) - centre).norm() < side;
    };
    if (!values.allFinite() || side < 1 || std::ranges::any_of(palms, is_same)) continue;
    palms.push_back(Window::Square(centre, kHandSides * down));
    if (palms.size() == kMaxPalms) break;
  }
  return palms;
}

std::optional<HandLandmarks> HandFinder::Measure(const ColourImage& image, const Window& palm) {
  const std::vector<Tensor> outputs = hands_.Run(image, palm);
  HandLandmarks landmarks(outputs[0].values.data());
  if (!(outputs[1].values[0] >= kMinPresence) || !landmarks.allFinite()) return std::nullopt;
  const Eigen::Array2f input = hands_.input_size().cast<float>();
  for (auto point : landmarks.colwise()) {
    point.head<2>() = palm.At(point.head<2>().array() / input);
    point.z() *= palm.across.norm() / input.x();
  }
  return landmarks;
}

}  // namespace stillmap
