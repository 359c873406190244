#include "stillmap/sim/assets/model_files.h"

#include <assimp/MemoryIOWrapper.h>

#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"
#include "stillmap/sim/scene/model.h"

namespace stillmap::sim {

Assimp::IOStream* ModelFiles::Open(const char* name, const char* mode) {
  const std::string extension = Lowered(std::filesystem::path(name).extension().string());
  const bool exists = Exists(name);
  if (extension == ".mtl") {
    if (first_materials_.empty()) first_materials_ = name;
    has_materials_ = has_materials_ || exists;
  }
  const bool is_text = extension == ".obj" || extension == ".mtl" || extension == ".gltf";
  if (!is_text || !exists) return DefaultIOSystem::Open(name, mode);
  std::string& text = texts_[name];
  if (text.empty()) {
    ReadFile(name, kMaxBytes, text);
    text = ToUtf8(std::move(text));
  }
  return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(text.data()),
                                    text.size());
}

}  // namespace stillmap::sim
