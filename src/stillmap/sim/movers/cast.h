#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/random.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// Loads each file once.
class ModelLibrary {
 public:
  explicit ModelLibrary(std::filesystem::path assets) : assets_(std::move(assets)) {}

  ModelPointer Load(const std::string& file, UpAxis up);

 private:
  std::filesystem::path assets_;
  std::map<std::pair<std::string, UpAxis>, ModelPointer> models_;
};

// One member of a group, before it has a place.
struct Role {
  const GroupSpec* group;
  Mover mover;  // With its model and clips, and one key that gives its scale.
  std::vector<Mover> carried;
  Random random;                               // For finding it a place.
  std::string source = "the built-in person";  // Of its model, for errors.
};

// For walkers, the posed and herds.
std::string ClassOfTheLiving(const GroupSpec& group);

// Draws the count, and each member's model and clips. Throws InputError if a model cannot be
// loaded, or lacks what the group needs.
std::vector<Role> CastGroup(const GroupSpec& group, const Scenario& scenario,
                            ModelLibrary& library);

}  // namespace stillmap::sim
