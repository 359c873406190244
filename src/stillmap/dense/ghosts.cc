#include "stillmap/dense/ghosts.h"

#include <map>
#include <numeric>

namespace stillmap {
namespace {

// Things are told apart above this height, since the floor joins them all.
constexpr float kAnkleMetres = 0.1F;
constexpr float kSoleMetres = 0.02F;
constexpr int kFootVoxels = 8;
constexpr float kMaxCrumbSquareMetres = 0.04F;
// Of two people who touch.
constexpr float kMaxGhostSquareMetres = 5;
constexpr float kMinStandingMetres = 1;
// Times the wobble of the whole scene. Low furniture is seen at a slant, and scatters more.
constexpr float kTallWobbleFactor = 2.5F;
constexpr float kLowWobbleFactor = 5;
constexpr std::size_t kMinWobbles = 10;
// No less than 4 mm counts, however exact the sensor.
constexpr float kMinGhostWobble = 20;
constexpr float kMinGhostUnrest = 0.1F;
// Fewer keyframes cannot show a sway, so what looks like someone is taken for someone.
constexpr int kSightingsToProveStill = 15;

class Connections {
 public:
  explicit Connections(int count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  int RootOf(int vertex) {
    while (parents_[vertex] != vertex) {
      parents_[vertex] = parents_[parents_[vertex]];
      vertex = parents_[vertex];
    }
    return vertex;
  }
  void Join(int a, int b) { parents_[RootOf(a)] = RootOf(b); }

 private:
  std::vector<int> parents_;
};

struct Piece {
  std::vector<Eigen::Vector3f> places;  // In the floor's frame.
  Eigen::AlignedBox3f bounds;
  float unrest = 0;
  int sightings = 0;
  std::vector<std::uint8_t> wobbles;
  bool is_ghost = false;

  void Add(const SurfaceVoxel& voxel, const Eigen::Vector3f& place) {
    places.push_back(place);
    bounds.extend(place);
    unrest += static_cast<float>(voxel.unrest) / 255;
    sightings += voxel.sightings;
    if (voxel.wobble > 0) wobbles.push_back(voxel.wobble);
  }

  // Upright, of someone's height and width, and narrow at the top.
  bool HasHumanShape() const {
    const float top = bounds.max().z();
    const float width = bounds.sizes().head<2>().norm();
    if (top < 1.35F || top > 2.2F || bounds.sizes().z() < 0.5F * top || width > 1.1F) return false;
    Eigen::AlignedBox3f head;
    for (const Eigen::Vector3f& place : places) {
      if (place.z() > top - 0.12F) head.extend(place);
    }
    return head.sizes().head<2>().norm() < std::min(0.35F, 0.7F * width);
  }

  // 0 if too little is known.
  float MedianWobble() {
    if (wobbles.size() < kMinWobbles) return 0;
    const auto middle = wobbles.begin() + static_cast<long>(wobbles.size() / 2);
    std::nth_element(wobbles.begin(), middle, wobbles.end());
    return *middle;
  }

  bool Moves(float usual_wobble) {
    const float top = bounds.max().z();
    const auto vertices = static_cast<int>(places.size());
    if (top < kAnkleMetres) return false;
    if (sightings < kSightingsToProveStill * vertices && HasHumanShape()) return true;
    const float wobble = MedianWobble();
    if (wobble == 0) return unrest > kMinGhostUnrest * vertices;
    const float factor = top > kMinStandingMetres ? kTallWobbleFactor : kLowWobbleFactor;
    return wobble > std::max(factor * usual_wobble, kMinGhostWobble);
  }
};

void IncludeFeet(const SceneMesh& scene, const std::vector<float>& heights,
                 std::vector<bool>& is_ghost) {
  for (int ring = 0; ring < kFootVoxels; ++ring) {
    const std::vector<bool> before = is_ghost;
    for (const std::array<int, 3>& corners : scene.mesh.triangles) {
      if (!before[corners[0]] && !before[corners[1]] && !before[corners[2]]) continue;
      for (const int corner : corners) {
        if (heights[corner] > kSoleMetres && heights[corner] < kAnkleMetres) {
          is_ghost[corner] = true;
        }
      }
    }
  }
}

}  // namespace

std::vector<Eigen::Vector3f> RemoveGhosts(const Floor& floor, SceneMesh& scene) {
  const int count = static_cast<int>(scene.voxels.size());
  std::vector<float> heights(count);
  const auto place_of = [&](int vertex) -> Eigen::Vector3f {
    return (floor.floor_from_world * scene.mesh.vertices[vertex].position.cast<double>())
        .cast<float>();
  };
  for (int i = 0; i < count; ++i) heights[i] = place_of(i).z();
  Connections connections(count);
  for (const std::array<int, 3>& corners : scene.mesh.triangles) {
    for (int i = 0; i < 3; ++i) {
      const int a = corners[i];
      const int b = corners[(i + 1) % 3];
      if ((heights[a] < kAnkleMetres) == (heights[b] < kAnkleMetres)) connections.Join(a, b);
    }
  }
  Piece whole;
  std::map<int, Piece> pieces;
  for (int i = 0; i < count; ++i) {
    whole.Add(scene.voxels[i], place_of(i));
    pieces[connections.RootOf(i)].Add(scene.voxels[i], place_of(i));
  }
  const float usual_wobble = whole.MedianWobble();
  std::vector<Eigen::Vector3f> movers;
  for (auto& [root, piece] : pieces) {
    const float area = piece.places.size() * scene.spacing_metres * scene.spacing_metres;
    piece.is_ghost =
        area < kMaxCrumbSquareMetres || (area < kMaxGhostSquareMetres && piece.Moves(usual_wobble));
    if (piece.is_ghost && area >= kMaxCrumbSquareMetres) {
      movers.insert(movers.end(), piece.places.begin(), piece.places.end());
    }
  }
  std::vector<bool> is_ghost(count);
  for (int i = 0; i < count; ++i) is_ghost[i] = pieces.at(connections.RootOf(i)).is_ghost;
  IncludeFeet(scene, heights, is_ghost);
  scene.Remove(is_ghost);
  return movers;
}

}  // namespace stillmap
