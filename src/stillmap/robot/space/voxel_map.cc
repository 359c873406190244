#include "stillmap/robot/space/voxel_map.h"

#include "stillmap/imaging/depth_noise.h"
#include "stillmap/robot/space/patches.h"

namespace stillmap::robot {
namespace {

constexpr double kGroundCellMetres = 0.05;
constexpr double kLayerMetres = 0.1;
constexpr int kDroneLayersEachWay = 30;
// Free space above half a metre may lie over a bench that was never seen.
constexpr int kTopProofLayer = 4;
constexpr double kGrowthMetres = 3;
// With arms, stride and load.
constexpr double kMoverReachMetres = 0.6;

Sight LookAt(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
             const Vector3d& centre, const Eigen::Array3d& sides) {
  if (centre.z() > kSightMetres) return Sight::kOutOfView;
  return LookAtVoxel(thumbnailer.camera(), thumbnail.millimetres, centre, sides);
}

// Of the columns that a camera can see.
Eigen::AlignedBox3i ViewBounds(const Camera& camera, const Pose& map_from_camera,
                               const Lattice& lattice) {
  Eigen::AlignedBox3i bounds = lattice.Around(map_from_camera.translation, 1);
  for (const double across : {0.0, 0.5, 1.0}) {
    for (const double down : {0.0, 0.5, 1.0}) {
      const Vector2d ray = camera.RayOf({across * camera.width(), down * camera.height()});
      bounds.extend(lattice.CellOf(map_from_camera * Vector3d(kSightMetres * ray.homogeneous())));
    }
  }
  return bounds;
}

}  // namespace

VoxelMap::VoxelMap(const Body& body)
    : body_(body), top_proof_layer_(body.Flies() ? kDroneLayersEachWay : kTopProofLayer) {
  const double side = body.Flies() ? kLayerMetres : kGroundCellMetres;
  const auto reach = static_cast<int>(std::lround(LimitMetres(body) / side));
  // The lowest tenth of a metre is floor, rugs and noise.
  const int bottom = body.Flies() ? -kDroneLayersEachWay : 1;
  const int top =
      body.Flies() ? kDroneLayersEachWay
                   : static_cast<int>(std::lround((body.height + kHeadroomMetres) / kLayerMetres));
  limits_ = {Vector3i(-reach, -reach, bottom),
             Vector3i(reach - 1, reach - 1, std::max(top - 1, bottom + 1))};
  voxels_ =
      OddsField({{side, side, kLayerMetres}, {0, 0, bottom}, {1, 1, limits_.sizes().z() + 1}});
  was_free_ = Field<std::uint8_t>(voxels_.lattice);
}

void VoxelMap::Add(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
                   const Pose& map_from_camera) {
  const Eigen::AlignedBox3i view =
      ViewBounds(thumbnailer.camera(), map_from_camera, voxels_.lattice).intersection(limits_);
  if (view.isEmpty()) return;
  Cover(view);
  Field<std::uint8_t> is_hit(voxels_.lattice.Over(view));
  MarkHits(thumbnailer, thumbnail, map_from_camera, is_hit);
  const Pose camera_from_map = map_from_camera.Inverse();
  for (int y = view.min().y(); y <= view.max().y(); ++y) {
    for (int x = view.min().x(); x <= view.max().x(); ++x) {
      UpdateColumn(thumbnailer, thumbnail, camera_from_map, is_hit, {x, y});
    }
  }
  FreeFootprint(map_from_camera * thumbnail.base);
}

void VoxelMap::Cover(const Eigen::AlignedBox3i& box) {
  if (voxels_.lattice.Bounds().contains(box)) return;
  const Vector3i spare =
      Vector3i::Constant(static_cast<int>(kGrowthMetres / voxels_.lattice.cell_metres.x()));
  const Eigen::AlignedBox3i wanted(box.min() - spare, box.max() + spare);
  voxels_ = voxels_.Cropped(wanted.merged(voxels_.lattice.Bounds()).intersection(limits_));
  was_free_ = was_free_.Cropped(voxels_.lattice.Bounds());
}

void VoxelMap::MarkHits(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
                        const Pose& map_from_camera, Field<std::uint8_t>& is_hit) const {
  std::vector<Vector2d> movers;
  movers.reserve(thumbnail.movers.size());
  for (const Vector3d& mover : thumbnail.movers) {
    movers.emplace_back((map_from_camera * mover).head<2>());
  }
  for (int pixel = 0; pixel < thumbnail.millimetres.size(); ++pixel) {
    const int millimetres = thumbnail.millimetres[pixel];
    if (millimetres == 0 || millimetres > 1000 * kSightMetres || thumbnail.is_moving[pixel] != 0) {
      continue;
    }
    // Noise in front of a surface is cleared by a nearer look, but noise behind it never is. So a
    // return counts a standard deviation nearer.
    const Vector3d seen = thumbnailer.PointOf(thumbnail, pixel);
    const Vector3d point = map_from_camera * Vector3d((1 - kInverseDepthNoise * seen.z()) * seen);
    const Vector3i voxel = voxels_.lattice.CellOf(point);
    const auto is_near = [&](const Vector2d& mover) {
      return (point.head<2>() - mover).squaredNorm() < kMoverReachMetres * kMoverReachMetres;
    };
    if (is_hit.lattice.Contains(voxel) && std::ranges::none_of(movers, is_near)) is_hit[voxel] = 1;
  }
}

void VoxelMap::UpdateColumn(const Thumbnailer& thumbnailer, const DepthThumbnail& thumbnail,
                            const Pose& camera_from_map, const Field<std::uint8_t>& is_hit,
                            const Eigen::Vector2i& column) {
  const Lattice& lattice = voxels_.lattice;
  Vector3i voxel(column.x(), column.y(), is_hit.lattice.low.z());
  Vector3d centre = camera_from_map * lattice.CentreOf(voxel);
  const Vector3d rise = kLayerMetres * camera_from_map.rotation.col(2);
  const std::uint8_t* hits = &is_hit.values[is_hit.lattice.IndexOf(voxel)];
  bool is_lowest_in_view = true;
  for (int i = 0; i < is_hit.lattice.size.z(); ++i, ++voxel.z(), centre += rise) {
    const Sight sight =
        hits[i] != 0 ? Sight::kHidden : LookAt(thumbnailer, thumbnail, centre, lattice.cell_metres);
    if (sight == Sight::kOutOfView) continue;
    if (hits[i] != 0) Update(voxel, kHit);
    // What once gave a return, and now gives none, has gone.
    const bool has_gone =
        sight == Sight::kNothing && thumbnail.is_unobstructed && voxels_[voxel] > 0;
    if (sight == Sight::kSeenPast || has_gone) Update(voxel, kMiss);
    // The camera cannot look at the robot's feet, so there the space above has to do as proof.
    if (std::exchange(is_lowest_in_view, false) && sight == Sight::kSeenPast &&
        voxel.z() > top_proof_layer_) {
      const Vector3i below(column.x(), column.y(), top_proof_layer_);
      if (voxels_[below] <= 0) Update(below, kMiss);
    }
  }
}

void VoxelMap::FreeFootprint(const Vector3d& base) {
  const Lattice& lattice = voxels_.lattice;
  const Vector3d centre = base + (body_.Flies() ? 0 : 1.5 * kLayerMetres) * Vector3d::UnitZ();
  const double radius = body_.radius + lattice.cell_metres.x();
  ForEachCell(lattice.Around(centre, radius).intersection(lattice.Bounds()),
              [&](const Vector3i& voxel) {
                if ((lattice.CentreOf(voxel) - centre).norm() < radius && voxels_[voxel] <= 0) {
                  Update(voxel, kMiss);
                }
              });
}

void VoxelMap::Update(const Vector3i& voxel, Odds change) {
  Odds& odds = voxels_[voxel];
  if (odds == 0) known_.extend(voxel);
  odds = Updated(odds, change);
  if (odds <= 3 * kMiss) was_free_[voxel] = 1;
}

void VoxelMap::Forget(const Vector3d& centre, double radius) {
  const Lattice& lattice = voxels_.lattice;
  Eigen::AlignedBox3i box = lattice.Around(centre, radius);
  box.min().z() = limits_.min().z();
  box.max().z() = limits_.max().z();
  ForEachCell(box.intersection(lattice.Bounds()), [&](const Vector3i& voxel) {
    if ((lattice.CentreOf(voxel) - centre).head<2>().norm() < radius && voxels_[voxel] > 0) {
      voxels_[voxel] = 0;
    }
  });
}

Eigen::AlignedBox3i VoxelMap::KnownBounds() const {
  const Eigen::AlignedBox3i known =
      known_.merged(Eigen::AlignedBox3i(voxels_.lattice.CellOf({0, 0, 0})));
  return Eigen::AlignedBox3i(known.min().array() - 1, known.max().array() + 1)
      .intersection(limits_);
}

OddsField VoxelMap::Space() const {
  return body_.Flies() ? voxels_.Cropped(KnownBounds()) : Plan();
}

OddsField VoxelMap::SpaceAround(const Vector3d& point, double reach) const {
  const Eigen::AlignedBox3i box = voxels_.lattice.Around(point, reach);
  return body_.Flies() ? voxels_.Cropped(box) : Flatten(box);
}

OddsField VoxelMap::Plan() const { return Flatten(KnownBounds()); }

bool VoxelMap::IsDoubtful(Vector3i voxel) const {
  bool is_over_free = false;
  bool is_fleeting = true;
  for (; voxels_.lattice.Contains(voxel); ++voxel.z()) {
    const Odds odds = voxels_.At(voxel);
    if (IsObstacle(odds) && was_free_.At(voxel) != 0) return true;
    if (IsObstacle(odds)) is_fleeting = is_fleeting && is_over_free && odds < kFirmest;
    is_over_free = is_over_free || odds < 0;
  }
  return is_fleeting;
}

std::vector<Vector3i> VoxelMap::PassersBy() const {
  if (body_.Flies()) return {};
  return DoubtfulPatchesIn(Plan(), [this](const Vector3i& cell) { return IsDoubtful(cell); });
}

OddsField VoxelMap::Flatten(Eigen::AlignedBox3i box) const {
  const auto drone_layers = static_cast<int>(std::lround(kDronePlanMetres / kLayerMetres));
  const int bottom = body_.Flies() ? -drone_layers : limits_.min().z();
  const int top = body_.Flies() ? drone_layers - 1 : limits_.max().z();
  box.min().z() = box.max().z() = bottom;
  OddsField plan(voxels_.lattice.Over(box));
  ForEachCell(box.intersection(voxels_.lattice.Bounds()), [&](const Vector3i& cell) {
    const std::span column(&voxels_.values[voxels_.lattice.IndexOf(cell)], top - bottom + 1);
    const Odds most = std::ranges::max(column);
    plan[cell] = most > 0
                     ? most
                     : std::ranges::min(column.first(std::min(top, top_proof_layer_) - bottom + 1));
  });
  return plan;
}

}  // namespace stillmap::robot
