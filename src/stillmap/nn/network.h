#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace stillmap {

// A size of -1 is left open by the model.
using Shape = std::vector<std::int64_t>;

struct Tensor {
  Shape shape;
  std::span<const float> values;
};

// An ONNX model in the runtime. It computes on the caller's thread alone, in 32 bits, so that its
// results repeat. The runtime's faults are std::exceptions.
class Network {
 public:
  Network() = default;
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  virtual ~Network() = default;

  virtual std::vector<Shape> InputShapes() const = 0;
  // Empty if the file has no such entry.
  virtual std::string Metadata(const std::string& key) const = 0;

  // For a model with one input. Call it once, before the first run.
  virtual void Compile(const Shape& input) = 0;
  // The results hold until the next run.
  virtual std::vector<Tensor> Run(std::span<float> input) = 0;
};

// What the runtime's plug-in offers, under this name.
using OpenNetwork = Network*(const char* path);
inline constexpr const char* kOpenNetworkSymbol = "StillmapOpenNetwork";

// Loads the runtime on first use. Throws InputError if the file is no ONNX model, or if this build
// has no runtime.
std::unique_ptr<Network> LoadNetwork(const std::filesystem::path& path);

// As "1x3x?x?, 1x80".
std::string FormatShapes(std::span<const Shape> shapes);
// The last line of a runtime's message, fit for a terminal.
std::string GistOf(const std::exception& fault);

}  // namespace stillmap
