#include "stillmap/nn/window_network.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/nn/letterbox.h"

namespace stillmap {
namespace {

constexpr int kMinWindowSide = 16;
constexpr int kMaxWindowSide = 1024;

// A window that shrinks is averaged over several samples, or fine patterns would flicker.
int SamplesAlong(const Eigen::Vector2f& step) {
  constexpr int kMaxSamples = 4;
  return std::clamp(static_cast<int>(std::lround(step.norm())), 1, kMaxSamples);
}

}  // namespace

WindowNetwork::WindowNetwork(std::filesystem::path model, Role role)
    : path_(std::move(model)), role_(std::move(role)), network_(LoadNetwork(path_)) {
  const Shape input = ChooseInput();
  input_.assign(3 * static_cast<std::size_t>(size_.prod()), 0);
  try {
    network_->Compile(input);
    for (const Tensor& output : network_->Run(input_)) {
      output_shapes_.push_back(output.shape);
      output_sizes_.push_back(output.values.size());
    }
  } catch (const std::exception& fault) {
    throw InputError(fmt::format("{} cannot be run: {}.", path_.string(), GistOf(fault)));
  }
}

Shape WindowNetwork::ChooseInput() {
  const std::vector<Shape> inputs = network_->InputShapes();
  if (inputs.size() == 1 && inputs[0].size() == 4) {
    const Shape& stated = inputs[0];
    has_planes_ = stated[3] != 3;
    const int rows = has_planes_ ? 2 : 1;
    const Eigen::Array<std::int64_t, 2, 1> sides(stated[rows + 1], stated[rows]);
    size_ = (sides > 0).select(sides.min(kMaxWindowSide + 1).cast<int>(), role_.usual_size);
    if (stated[0] <= 1 && (!has_planes_ || stated[1] == 3 || stated[1] == -1) &&
        (size_ >= kMinWindowSide && size_ <= kMaxWindowSide).all()) {
      return has_planes_ ? Shape{1, 3, size_.y(), size_.x()} : Shape{1, size_.y(), size_.x(), 3};
    }
  }
  throw InputError(fmt::format(
      "{} is no {}: its inputs are {}, and not one image of 1x3xHxW or 1xHxWx3, with sides from {} "
      "to {}.",
      path_.string(), role_.name, FormatShapes(inputs), kMinWindowSide, kMaxWindowSide));
}

void WindowNetwork::RefuseOutputs(std::string_view expected) const {
  throw InputError(fmt::format("{} is no {}: its outputs are {}, and not {}.", path_.string(),
                               role_.name, FormatShapes(output_shapes_), expected));
}

std::vector<Tensor> WindowNetwork::Run(const ColourImage& image, const Window& window) {
  const Eigen::Vector2f across = window.across / size_.x();
  const Eigen::Vector2f down = window.down / size_.y();
  const Eigen::Array2i samples(SamplesAlong(across), SamplesAlong(down));
  std::vector<Eigen::Vector2f> offsets;
  offsets.reserve(samples.prod());
  for (int i = 0; i < samples.prod(); ++i) {
    const int row = i / samples.x();
    offsets.emplace_back((i % samples.x() + 0.5F) / samples.x() * across +
                         (row + 0.5F) / samples.y() * down);
  }
  const Eigen::Array3f gain = (255.F * samples.prod() * role_.deviation).inverse();
  const Eigen::Array3f shift = role_.mean / role_.deviation;
  const std::ptrdiff_t pixel_step = has_planes_ ? 1 : 3;
  const std::ptrdiff_t channel_step = has_planes_ ? size_.prod() : 1;
  float* out = input_.data();
  for (int y = 0; y < size_.y(); ++y) {
    for (int x = 0; x < size_.x(); ++x, out += pixel_step) {
      const Eigen::Vector2f corner = window.corner + x * across + y * down;
      Eigen::Array4f sum = Eigen::Array4f::Zero();
      for (const Eigen::Vector2f& offset : offsets) {
        const Eigen::Vector2f place = corner + offset;
        sum += ColourAt(image, {place.x(), image.width()}, {place.y(), image.height()});
      }
      for (int c = 0; c < 3; ++c) out[c * channel_step] = gain[c] * sum[c] - shift[c];
    }
  }
  return network_->Run(input_);
}

}  // namespace stillmap
