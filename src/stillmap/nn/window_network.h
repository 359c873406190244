#pragma once

#include <Eigen/Geometry>

#include "stillmap/core/image.h"
#include "stillmap/nn/network.h"

namespace stillmap {

// A rectangle in an image, perhaps turned. Places are along pixel borders.
struct Window {
  static Window Of(const Eigen::AlignedBox2f& box) {
    return {box.min(), {box.sizes().x(), 0}, {0, box.sizes().y()}};
  }
  // `down` is as long as a side.
  static Window Square(const Eigen::Vector2f& centre, const Eigen::Vector2f& down) {
    const Eigen::Vector2f across(down.y(), -down.x());
    return {centre - (across + down) / 2, across, down};
  }

  // From 0 to 1 along each side.
  Eigen::Vector2f At(const Eigen::Vector2f& share) const {
    return corner + share.x() * across + share.y() * down;
  }

  Eigen::Vector2f corner;
  Eigen::Vector2f across;
  Eigen::Vector2f down;
};

// A network that is shown a window of a colour image, stretched to the size of its input.
class WindowNetwork {
 public:
  struct Role {
    std::string name;           // For errors, such as "palm detector".
    Eigen::Array2i usual_size;  // For a model that leaves it open.
    // Of red, green and blue from 0 to 1.
    Eigen::Array3f mean = Eigen::Array3f::Zero();
    Eigen::Array3f deviation = Eigen::Array3f::Ones();
  };

  // The channels may come first or last. Throws InputError.
  WindowNetwork(std::filesystem::path model, Role role);

  const Eigen::Array2i& input_size() const { return size_; }
  // How many values each output has.
  const std::vector<std::size_t>& output_sizes() const { return output_sizes_; }
  const std::vector<Shape>& output_shapes() const { return output_shapes_; }
  std::string Metadata(const std::string& key) const { return network_->Metadata(key); }
  // Throws an InputError that shows the outputs.
  [[noreturn]] void RefuseOutputs(std::string_view expected) const;

  // Beyond the image, its rim holds. The results hold until the next run.
  std::vector<Tensor> Run(const ColourImage& image, const Window& window);

 private:
  Shape ChooseInput();

  std::filesystem::path path_;
  Role role_;
  std::unique_ptr<Network> network_;
  Eigen::Array2i size_;
  bool has_planes_ = true;
  std::vector<float> input_;
  std::vector<Shape> output_shapes_;
  std::vector<std::size_t> output_sizes_;
};

}  // namespace stillmap
