#include <memory>

#include "stillmap/io/file.h"
#include "stillmap/nn/window_network.h"
#include "stillmap/places/describing/backbone.h"

namespace stillmap::places {
namespace {

constexpr std::size_t kMaxModelBytes = std::size_t{1} << 30;
constexpr int kFewestChannels = 8;
constexpr int kMaxMapSide = 320;
constexpr std::size_t kMaxMaps = 20;

// FNV-1a.
std::uint64_t DigestOf(const std::filesystem::path& model) {
  std::string bytes;
  ReadFile(model, kMaxModelBytes, bytes);
  std::uint64_t digest = 0xCBF29CE484222325;
  for (const char byte : bytes) digest = (digest ^ static_cast<std::uint8_t>(byte)) * 0x100000001B3;
  return digest;
}

bool IsFeatureMap(const Shape& shape) {
  return shape.size() == 4 && shape[0] == 1 && shape[1] >= kFewestChannels &&
         std::min(shape[2], shape[3]) >= 4 && std::max(shape[2], shape[3]) <= kMaxMapSide;
}

// Channels beyond the limit are added to earlier ones with signs that look random, which keeps
// inner products on average.
FeatureMap FeatureMapOf(const Tensor& tensor) {
  const auto channels = static_cast<std::uint32_t>(tensor.shape[1]);
  FeatureMap map{static_cast<int>(tensor.shape[3]), static_cast<int>(tensor.shape[2])};
  const auto planes = Eigen::MatrixXf::Map(tensor.values.data(), map.width * map.height, channels);
  Eigen::MatrixXf folded = planes.leftCols(std::min<std::uint32_t>(channels, kMaxChannels));
  for (std::uint32_t channel = kMaxChannels; channel < channels; ++channel) {
    const float sign = (channel * channel * 0x9E3779B1U) >> 31 == 0 ? 1 : -1;
    folded.col(channel % kMaxChannels) += sign * planes.col(channel);
  }
  map.cells = folded.transpose();
  NormaliseColumns(map.cells);
  return map;
}

std::vector<FeatureMap> MapsOf(const ColourImage& mosaic, WindowNetwork& network) {
  const Window whole =
      Window::Of({Eigen::Vector2f::Zero(), Eigen::Vector2f::Constant(kMosaicSide)});
  std::vector<FeatureMap> maps;
  for (const Tensor& output : network.Run(mosaic, whole)) {
    if (IsFeatureMap(output.shape) && maps.size() < kMaxMaps) maps.push_back(FeatureMapOf(output));
  }
  if (maps.empty()) {
    network.RefuseOutputs("a map of 1xCxHxW, with 8 or more channels and sides from 4 to 320");
  }
  return maps;
}

}  // namespace

Backbone LoadBackbone(const std::filesystem::path& model) {
  if (model.empty()) return BuiltInBackbone();
  const auto network = std::make_shared<WindowNetwork>(
      model, WindowNetwork::Role{"backbone", {kMosaicSide, kMosaicSide}});
  Backbone backbone{{model.filename().string(), DigestOf(model)},
                    [network](const ColourImage& mosaic) { return MapsOf(mosaic, *network); }};
  // So that a wrong network is refused at once.
  backbone.run(ColourImage(kMosaicSide, kMosaicSide));
  return backbone;
}

}  // namespace stillmap::places
