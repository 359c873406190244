#include "stillmap/nn/network.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kMaxModelBytes = std::uintmax_t{1} << 30;

// What the file is, if it is plainly not ONNX.
std::string OtherKindOf(std::string_view start) {
  if (start.empty()) return "it is empty";
  if (start.starts_with("PK") || start.starts_with("\x80\x02")) {
    return "it is a zip or pickle file, as PyTorch's are. Export it with format=onnx";
  }
  if (start.starts_with("version https://git-lfs")) {
    return "it is a Git LFS pointer. Fetch the model itself with git lfs pull";
  }
  // The tag of ir_version, which every exporter writes first.
  if (start[0] == '\x08') return "";
  return fmt::format("it begins with \"{}\"", Printable(start));
}

void CheckModelFile(const fs::path& path) {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{} {}.", path.string(), cause));
  };
  if (!fs::exists(path)) refuse("does not exist");
  if (!fs::is_regular_file(path)) {
    refuse("is not a file. A model is a file such as yolo11n-seg.onnx");
  }
  if (fs::file_size(path) > kMaxModelBytes) refuse("is beyond the limit of 1 GB for a model");
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse("cannot be opened for reading");
  std::string start(24, '\0');
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  if (const std::string kind = OtherKindOf(start); !kind.empty()) {
    refuse("is not an ONNX model: " + kind);
  }
}

// It is found through the run path of whatever holds this code. It is never unloaded, as its
// runtime leaves handlers behind.
OpenNetwork* LoadRuntime() {
  constexpr const char* kPlugin = "libstillmap_openvino.so";
  void* const library = dlopen(kPlugin, RTLD_NOW | RTLD_LOCAL);
  void* const entry = library != nullptr ? dlsym(library, kOpenNetworkSymbol) : nullptr;
  if (entry != nullptr) return reinterpret_cast<OpenNetwork*>(entry);
  const std::string_view cause = dlerror();
  if (!cause.starts_with(kPlugin)) {
    throw std::runtime_error(fmt::format("OpenVINO cannot be loaded: {}.", cause));
  }
  throw InputError(
      fmt::format("this build cannot run networks: lib/stillmap/{} is missing. Configure it with "
                  "-DSTILLMAP_NETWORKS=ON where pip can fetch OpenVINO, or pass --masks.",
                  kPlugin));
}

}  // namespace

std::unique_ptr<Network> LoadNetwork(const fs::path& path) {
  CheckModelFile(path);
  static OpenNetwork* const open = LoadRuntime();
  try {
    return std::unique_ptr<Network>(open(path.c_str()));
  } catch (const std::exception& fault) {
    throw InputError(fmt::format("{} ({} bytes) cannot be loaded as an ONNX model: {}.",
                                 path.string(), fs::file_size(path), GistOf(fault)));
  }
}

std::string FormatShapes(std::span<const Shape> shapes) {
  constexpr std::size_t kMaxShown = 8;
  std::string text;
  for (const Shape& shape : shapes.first(std::min(shapes.size(), kMaxShown))) {
    if (!text.empty()) text += ", ";
    if (shape.empty()) text += "a scalar";
    for (std::size_t i = 0; i < shape.size(); ++i) {
      text += fmt::format("{}{}", i > 0 ? "x" : "", shape[i] < 0 ? "?" : std::to_string(shape[i]));
    }
  }
  if (shapes.size() > kMaxShown) text += fmt::format(" and {} more", shapes.size() - kMaxShown);
  return shapes.empty() ? "none" : text;
}

std::string GistOf(const std::exception& fault) {
  constexpr std::size_t kMaxGistBytes = 300;
  std::string_view text = fault.what();
  text = text.substr(0, text.find_last_not_of(" \n.") + 1);
  text.remove_prefix(text.rfind('\n') + 1);
  text.remove_prefix(std::min(text.find_first_not_of("- "), text.size()));
  return Printable(text, kMaxGistBytes);
}

}  // namespace stillmap
