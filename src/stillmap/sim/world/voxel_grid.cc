#include "stillmap/sim/world/voxel_grid.h"

#include <deque>

namespace stillmap::sim {
namespace {

constexpr float kFinestVoxel = 0.05F;
constexpr float kMaxVoxels = 32e6F;
// A surface that lies on the border of two voxels, as a floor does, goes to the lower one.
constexpr float kNudgeInVoxels = 0.01F;

using Corners = std::array<Vector3f, 3>;

// Akenine-Moller's separating axes, for a unit cube about the origin and a triangle whose box is
// known to overlap it.
[[gnu::flatten]] bool TouchesCube(const Corners& t) {
  const auto separates = [&t](const Vector3f& axis) {
    const Eigen::Array3f along(axis.dot(t[0]), axis.dot(t[1]), axis.dot(t[2]));
    const float radius = axis.cwiseAbs().sum() / 2;
    return along.minCoeff() > radius || along.maxCoeff() < -radius;
  };
  if (separates((t[1] - t[0]).cross(t[2] - t[0]))) return false;
  for (int i = 0; i < 9; ++i) {
    if (separates((t[(i + 1) % 3] - t[i % 3]).cross(Vector3f::Unit(i / 3)))) return false;
  }
  return true;
}

// Halves the box until it is one voxel, so that the cost follows the triangle's area.
void VisitTouched(const Corners& triangle, const Eigen::AlignedBox3i& box,
                  const std::function<void(const Vector3i&)>& visit) {
  const Vector3i size = box.sizes() + Vector3i::Ones();
  const Vector3f extent = size.cast<float>();
  const Vector3f centre = box.min().cast<float>() + extent / 2;
  Corners local;
  for (int i = 0; i < 3; ++i) local[i] = (triangle[i] - centre).cwiseQuotient(extent);
  if (!TouchesCube(local)) return;
  int axis = 0;
  if (size.maxCoeff(&axis) == 1) {
    visit(box.min());
    return;
  }
  Eigen::AlignedBox3i low = box;
  Eigen::AlignedBox3i high = box;
  high.min()[axis] += size[axis] / 2;
  low.max()[axis] = high.min()[axis] - 1;
  VisitTouched(triangle, low, visit);
  VisitTouched(triangle, high, visit);
}

}  // namespace

void Voxelise(std::span<const Vector3f> positions, std::span<const Triangle> triangles,
              float voxel_size, const Eigen::AlignedBox3i& bounds,
              const std::function<void(const Vector3i&)>& visit) {
  for (const Triangle& triangle : triangles) {
    Corners corners;
    Eigen::AlignedBox3i box;
    for (int i = 0; i < 3; ++i) {
      corners[i] = positions[triangle[i]].array() / voxel_size - kNudgeInVoxels;
      box.extend(Vector3i(corners[i].unaryExpr(&FloorToInt)));
    }
    if (!box.intersects(bounds)) continue;
    if (box.min() == box.max()) {
      visit(box.min());
    } else {
      VisitTouched(corners, box.intersection(bounds), visit);
    }
  }
}

VoxelGrid::VoxelGrid(const World& world) : voxel_size_(kFinestVoxel) {
  while ((world.limits.sizes().array() / voxel_size_ + 4).prod() > kMaxVoxels) voxel_size_ *= 2;
  bounds_ = {VoxelOf(world.limits.min()) - Vector3i(2, 2, 1),
             VoxelOf(world.limits.max()) + Vector3i(1, 1, 0)};
  size_ = bounds_.sizes() + Vector3i::Ones();
  flags_.resize(size_.prod());
  for (const Object& object : world.objects) Add(object);
}

void VoxelGrid::Add(const Object& object) {
  const std::string& name = object.identity.class_name;
  const std::uint8_t flags = name == "wall" || name == "building" ? kOccupied | kWall : kOccupied;
  for (const Mesh& mesh : object.meshes) {
    Voxelise(mesh.positions, mesh.triangles, voxel_size_, bounds_, [&](const Vector3i& voxel) {
      std::uint8_t& own = flags_[IndexOf(voxel)];
      own = (own | flags) & ~kInterior;
    });
  }
}

void VoxelGrid::FloodInterior(const Vector3f& from) {
  for (std::uint8_t& flags : flags_) flags &= ~kInterior;
  // Runs along z are contiguous, so each is filled at once and only its neighbours' runs are
  // queued.
  std::deque<Vector3i> queue = {VoxelOf(from)};
  for (; !queue.empty(); queue.pop_front()) {
    const Vector3i seed = queue.front();
    if (!bounds_.contains(seed) || flags_[IndexOf(seed)] != 0) continue;
    const int floor = bounds_.min().z();
    std::uint8_t* column = &flags_[IndexOf({seed.x(), seed.y(), floor})];
    int low = seed.z() - floor;
    int high = low;
    while (low > 0 && column[low - 1] == 0) --low;
    while (high + 1 < size_.z() && column[high + 1] == 0) ++high;
    std::fill(column + low, column + high + 1, kInterior);
    for (const Vector3i& step :
         {Vector3i(1, 0, 0), Vector3i(-1, 0, 0), Vector3i(0, 1, 0), Vector3i(0, -1, 0)}) {
      const Vector3i foot = Vector3i(seed.x(), seed.y(), floor) + step;
      if (!bounds_.contains(foot)) continue;
      const std::uint8_t* beside = &flags_[IndexOf(foot)];
      for (int z = low; z <= high; ++z) {
        if (beside[z] == 0 && (z == low || beside[z - 1] != 0)) {
          queue.emplace_back(foot + Vector3i(0, 0, z));
        }
      }
    }
  }
}

std::uint8_t VoxelGrid::FlagsBetween(const Vector2i& column, float bottom, float top) const {
  std::uint8_t flags = 0;
  const int last = std::min(FloorToInt(top / voxel_size_ - kNudgeInVoxels), bounds_.max().z());
  // Rounding up keeps the floor's own layer out of a band that starts just above it.
  for (int z = static_cast<int>(std::ceil(bottom / voxel_size_ - kNudgeInVoxels)); z <= last; ++z) {
    flags |= (*this)[{column.x(), column.y(), z}];
  }
  return flags;
}

bool VoxelGrid::HasFloor(const Vector2i& column) const {
  return (FlagsBetween(column, -voxel_size_, voxel_size_) & kOccupied) != 0;
}

}  // namespace stillmap::sim
