#pragma once

#include <assimp/DefaultIOSystem.h>

#include <map>
#include <string>

namespace stillmap::sim {

// Opens files for Assimp, which misreads text that has a byte-order mark or is not UTF-8, and says
// nothing when an OBJ file's materials are missing.
class ModelFiles final : public Assimp::DefaultIOSystem {
 public:
  static constexpr std::size_t kMaxBytes = std::size_t{1} << 30;

  Assimp::IOStream* Open(const char* name, const char* mode) override;

  // The first material library that was asked for, if none was found.
  std::string MissingMaterials() const { return has_materials_ ? "" : first_materials_; }

 private:
  std::map<std::string, std::string> texts_;  // Assimp opens each several times.
  std::string first_materials_;
  bool has_materials_ = false;
};

}  // namespace stillmap::sim
