#include "stillmap/scene/ghosts.h"

#include <cstdio>
#include <numeric>

namespace stillmap {
namespace {

// Things are told apart above this height, since the floor joins them all.
constexpr float kAnkleMetres = 0.1F;
constexpr float kMaxCrumbSquareMetres = 0.02F;
// Of someone's surface, all round.
constexpr float kMaxMoverSquareMetres = 3.5F;
constexpr float kMinMoverUnrest = 0.04F;

class Pieces {
 public:
  explicit Pieces(std::size_t count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  int Of(int vertex) {
    while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
    return vertex;
  }
  void Join(int a, int b) { parents_[Of(a)] = Of(b); }

 private:
  std::vector<int> parents_;
};

}  // namespace

void RemoveGhosts(const Floor& floor, SceneMesh& scene) {
  const std::vector<ColouredPoint>& vertices = scene.mesh.vertices;
  const int count = static_cast<int>(vertices.size());
  std::vector<bool> is_low(count);
  for (int i = 0; i < count; ++i) {
    is_low[i] = floor.was_seen &&
                (floor.floor_from_world * vertices[i].position.cast<double>()).z() < kAnkleMetres;
  }
  Pieces pieces(count);
  for (const std::array<int, 3>& corners : scene.mesh.triangles) {
    for (int i = 0; i < 3; ++i) {
      const int a = corners[i];
      const int b = corners[(i + 1) % 3];
      if (is_low[a] == is_low[b]) pieces.Join(a, b);
    }
  }
  std::vector<int> sizes(count);
  std::vector<float> unrest(count);
  for (int i = 0; i < count; ++i) {
    ++sizes[pieces.Of(i)];
    unrest[pieces.Of(i)] += scene.unrest[i] / 255.0F;
  }
  if (const char* name = getenv("DUMP")) {
    FILE* f = fopen(name, "wb");
    for (int i = 0; i < count; ++i) {
      const float row[5] = {vertices[i].position.x(), vertices[i].position.y(),
                            vertices[i].position.z(), float(pieces.Of(i)),
                            scene.unrest[i] / 255.0F};
      fwrite(row, 4, 5, f);
    }
    fclose(f);
  }
  std::vector<bool> is_ghost(count);
  for (int i = 0; i < count; ++i) {
    const int piece = pieces.Of(i);
    const float area = sizes[piece] * scene.spacing_metres * scene.spacing_metres;
    const bool is_mover = !is_low[i] && area < kMaxMoverSquareMetres &&
                          unrest[piece] > kMinMoverUnrest * sizes[piece];
    is_ghost[i] = is_mover || area < kMaxCrumbSquareMetres;
  }
  scene.Remove(is_ghost);
}

}  // namespace stillmap
