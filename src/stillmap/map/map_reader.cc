#include "stillmap/map/map_reader.h"

#include <fmt/core.h>

#include <fstream>
#include <limits>

#include "stillmap/core/error.h"
#include "stillmap/imaging/view.h"
#include "stillmap/io/database.h"
#include "stillmap/io/image_file.h"
#include "stillmap/map/map_columns.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/map/map_format.h"
#include "stillmap/map/object_tables.h"
#include "stillmap/map/submap_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxStoredId = std::numeric_limits<int>::max() / 2;
constexpr std::size_t kMaxStoredSightings = 5000;

// SQLite never sees a file that fails here, since merely opening some makes files beside them.
void CheckHeader(const fs::path& path) {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{} {}.", path.string(), cause));
  };
  if (!fs::exists(path)) refuse("does not exist");
  if (!fs::is_regular_file(path)) refuse("is not a file. A map is a file such as out/map.stillmap");
  std::string header(100, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse("cannot be opened for reading");
  const auto length = static_cast<std::size_t>(file.read(header.data(), 100).gcount());
  const auto number = [&](int offset, int bytes) {
    std::uintmax_t value = 0;
    for (int i = 0; i < bytes; ++i) {
      value = value << 8 | static_cast<std::uint8_t>(header[offset + i]);
    }
    return value;
  };
  if (length == 0) refuse("is empty, and so not a Stillmap map");
  if (!std::string_view("SQLite format 3").starts_with(header.substr(0, std::min(length, 15UL)))) {
    refuse("is not a Stillmap map");
  }
  if (length < header.size()) refuse("is truncated within its header");
  if (number(68, 4) != kMapApplicationId) refuse("is a SQLite database, but not a Stillmap map");
  const std::uintmax_t version = number(60, 4);
  if (version > kMapFormatVersion) {
    refuse(fmt::format("has map format {}, which is newer than this program's {}. Update Stillmap",
                       version, kMapFormatVersion));
  }
  if (version == 0) refuse("is damaged: it states no format version");
  if (version < kMapFormatVersion) {
    refuse(fmt::format("has map format {}, which no release has written. Map the place again",
                       version));
  }
  const std::uintmax_t expected = (number(16, 2) == 1 ? 65536 : number(16, 2)) * number(28, 4);
  if (fs::file_size(path) < expected) {
    refuse(fmt::format("is truncated: it has {} of its {} bytes", fs::file_size(path), expected));
  }
}

template <typename Pixel>
Image<Pixel> TakeImage(Statement& row, const Camera& camera, int level) {
  return DecodePng<Pixel>("an image", row.TakeBlob(), camera.width() >> level,
                          camera.height() >> level);
}

class MapLoader {
 public:
  MapLoader(Database& database, const std::optional<Camera>& camera, Map& map)
      : database_(database), map_(map) {
    if (camera) grid_.emplace(*camera);
  }

  void ReadKeyframes() {
    Statement count = database_.Prepare("SELECT count(*) FROM keyframes");
    Expect(count.NextRow() && count.TakeInteger(0, INT64_MAX) <= kMaxMapKeyframes,
           "it has more than the limit of 50,000 keyframes");
    Statement row = database_.Prepare(
        fmt::format("SELECT * FROM keyframes LEFT JOIN {} ON id = keyframe ORDER BY id",
                    grid_ ? "images" : "submaps"));
    while (row.NextRow()) {
      const std::int64_t stored_id = row.TakeInteger(0, kMaxStoredId);
      Keyframe keyframe;
      StillLayer background;
      // Numbered in order of their first keyframes, as merging expects.
      keyframe.map_id =
          map_ids_.try_emplace(row.TakeInteger(0, kMaxStoredId), map_ids_.size()).first->second;
      keyframe.visit = static_cast<int>(row.TakeInteger(0, kMaxStoredId));
      keyframe.time = Time(row.TakeInteger(INT64_MIN / 2, INT64_MAX / 2));
      keyframe.shot = {TakePose(row).Inverse(), TakeMatrix<Vector6d>(row)};
      keyframe.velocity = TakeMatrix<Vector6d>(row);
      if (grid_) {
        background = TakeBackground(row, *grid_);
      } else {
        row.TakeInteger(0, 0);
      }
      keyframe.scale = static_cast<Scale>(row.TakeInteger(0, 2));
      row.TakeInteger(stored_id, stored_id);
      const KeyframeId id = ids_[stored_id] = map_.graph.AddKeyframe(std::move(keyframe));
      if (grid_) {
        map_.views[id] = {TakeImages(row, *grid_), std::move(background)};
      } else {
        map_.submaps[id] = TakeSubmap(row);
      }
    }
  }

  void ReadLandmarks() {
    Statement row = database_.Prepare("SELECT * FROM landmarks ORDER BY id");
    while (row.NextRow()) {
      row.TakeInteger(0, INT64_MAX);
      const Eigen::Vector3d position = TakePoint(row);
      const std::int64_t bits = row.TakeInteger(0, 0xFFFFFF);
      const auto byte = [&](int shift) { return static_cast<std::uint8_t>(bits >> shift); };
      const auto share = [&] { return static_cast<float>(std::clamp(row.TakeReal(), 0.0, 1.0)); };
      const TrackRecord record{static_cast<int>(row.TakeInteger(0, kMaxStoredId)), share(),
                               share()};
      const std::vector<StoredSighting> sightings = TakeArray<StoredSighting>(row);
      Expect(sightings.size() <= kMaxStoredSightings, "a landmark has over 5,000 sightings");
      const Sighting anchor = Unpack(sightings[0]);
      const LandmarkId id = map_.landmarks.Add(position, {byte(16), byte(8), byte(0)}, anchor);
      map_.landmarks.record(id) = record;
      for (const StoredSighting& stored : sightings) {
        const Sighting sighting = Unpack(stored);
        ExpectOneMap(anchor.keyframe, sighting.keyframe);
        map_.landmarks.AddSighting(id, sighting);
      }
    }
  }

  void ReadLinks() {
    Statement row = database_.Prepare("SELECT * FROM links");
    const auto take_id = [&] { return IdOf(row.TakeInteger(0, kMaxStoredId)); };
    while (row.NextRow()) {
      const Link link{take_id(), take_id(), TakePose(row), TakeMatrix<Matrix6d>(row)};
      Expect(link.a != link.b, "a keyframe is linked to itself");
      ExpectOneMap(link.a, link.b);
      map_.graph.AddLink(link);
    }
  }

  void ReadInertia() {
    Statement extrinsics = database_.Prepare("SELECT * FROM imu");
    Expect(extrinsics.NextRow(), "it has no extrinsics for an IMU");
    SetImuExtrinsics(map_, TakePose(extrinsics));
    for (Statement row = database_.Prepare("SELECT * FROM inertial_states"); row.NextRow();) {
      const KeyframeId id = IdOf(row.TakeInteger(0, kMaxStoredId));
      map_.graph.SetInertia(id, {{TakeMatrix<Eigen::Vector3d>(row),
                                  TakeMatrix<Eigen::Vector3d>(row), TakeMatrix<Vector6d>(row)}});
    }
    for (Statement row = database_.Prepare("SELECT * FROM inertial_spans"); row.NextRow();) {
      const KeyframeId id = IdOf(row.TakeInteger(0, kMaxStoredId));
      const std::optional<Inertia>& inertia = map_.graph.keyframe(id).inertia;
      if (!inertia || id == 0) throw DatabaseError("a span of the IMU lacks an end");
      ExpectOneMap(id - 1, id);
      map_.graph.SetInertia(id, {inertia->state, TakeSpan(row)});
    }
  }

  void ReadObjects() {
    stillmap::ReadObjects(database_, [&](std::int64_t stored_id) { return IdOf(stored_id); }, map_);
  }

 private:
  static Preintegration TakeSpan(Statement& row) {
    Preintegration preintegrated{row.TakeReal()};
    const Pose moved = TakePose(row);
    preintegrated.rotation = moved.rotation;
    preintegrated.position = moved.translation;
    preintegrated.velocity = TakeMatrix<Eigen::Vector3d>(row);
    preintegrated.bias = TakeMatrix<Vector6d>(row);
    preintegrated.by_bias = TakeMatrix<decltype(preintegrated.by_bias)>(row);
    preintegrated.covariance = TakeMatrix<Matrix9d>(row);
    preintegrated.bias_variance = TakeMatrix<Vector6d>(row);
    Expect(preintegrated.seconds > 0 && preintegrated.bias_variance.minCoeff() > 0 &&
               preintegrated.covariance.diagonal().minCoeff() > 0,
           "a span of the IMU is invalid");
    return preintegrated;
  }

  KeyframeId IdOf(std::int64_t stored_id) const {
    Expect(ids_.contains(stored_id), "a keyframe is missing");
    return ids_.at(stored_id);
  }

  void ExpectOneMap(KeyframeId a, KeyframeId b) const {
    Expect(map_.graph.keyframe(a).map_id == map_.graph.keyframe(b).map_id,
           "separate maps are joined");
  }

  static StillLayer TakeBackground(Statement& row, const Grid& grid) {
    const std::vector<StoredCell> cells = TakeArray<StoredCell>(row);
    StillLayer layer(grid.width(), grid.height());
    Expect(static_cast<int>(cells.size()) == layer.size(), "a background has a wrong size");
    std::ranges::transform(cells, layer.pixels().begin(), [](const StoredCell& cell) {
      return StillCell{cell.millimetres * 0.001F,
                       cell.millimetres > 0 ? cell.confidence / 255.0F : 0,
                       {cell.red, cell.green, cell.blue}};
    });
    return layer;
  }

  static std::shared_ptr<const KeyframeImages> TakeImages(Statement& row, const Grid& grid) {
    const Camera& camera = grid.camera();
    auto images = std::make_shared<KeyframeImages>();
    BuildPyramid(grid, TakeImage<std::uint8_t>(row, camera, grid.finest_level()), images->pyramid);
    const int level = grid.finer().level();
    const DepthImage depth = TakeImage<std::uint16_t>(row, camera, level);
    const ColourImage colour = TakeImage<Rgb>(row, camera, level);
    const GreyImage motion = TakeImage<std::uint8_t>(row, camera, level);
    images->rgbd.Resize(depth.width(), depth.height());
    for (int i = 0; i < depth.size(); ++i) images->rgbd[i] = {depth[i], colour[i], motion[i]};
    return images;
  }

  Sighting Unpack(const StoredSighting& s) const {
    Sighting sighting{IdOf(s.keyframe), {s.pixel_x, s.pixel_y}, {}, s.weight};
    Observation& seen = sighting.observation;
    seen.value << s.ray_x, s.ray_y, s.inverse_depth;
    seen.ray_whitening << s.whitening_xx, s.whitening_xy, s.whitening_yx, s.whitening_yy;
    seen.depth_whitening = std::abs(s.depth_whitening);
    seen.depth_is_guess = s.depth_whitening < 0;
    seen.row_phase = s.row_phase;
    Expect(grid_ && grid_->camera().Contains(sighting.pixel) && s.inverse_depth > 0 &&
               s.weight >= 0 &&
               std::isfinite(seen.value.sum() + seen.ray_whitening.sum() + s.depth_whitening +
                             s.row_phase + s.weight),
           "a sighting is invalid");
    return sighting;
  }

  Database& database_;
  std::optional<Grid> grid_;
  Map& map_;
  std::map<std::int64_t, KeyframeId> ids_;
  std::map<std::int64_t, MapId> map_ids_;
};

void TakeCamera(Statement& row, StoredMap& stored) {
  const int width = static_cast<int>(row.TakeInteger(1, kMaxImageSide));
  const int height = static_cast<int>(row.TakeInteger(1, kMaxImageSide));
  const auto real = [&] { return row.TakeReal(); };
  Intrinsics lens{real(), real(), real(), real(), real(), real(), real(), real(), real()};
  const Readout readout{real(), real()};
  lens.lens = row.TakeInteger(0, 1) == 1 ? Lens::kFisheye : Lens::kPinhole;
  for (double* const coefficient : {&lens.k4, &lens.k5, &lens.k6}) *coefficient = real();
  stored.camera.emplace(lens, width, height);
  stored.map.camera.readout = readout;
  Expect(stored.map.camera.readout.sigma_seconds > 0, "the readout time is invalid");
}

StoredMap ReadTables(const fs::path& path) {
  Database database(path, Database::Access::kRead);
  StoredMap stored;
  if (Statement row = database.Prepare("SELECT * FROM camera"); row.NextRow()) {
    TakeCamera(row, stored);
  } else {
    Expect(!database.Prepare("SELECT 1 FROM images").NextRow(), "it has no camera");
  }
  MapLoader loader(database, stored.camera, stored.map);
  loader.ReadKeyframes();
  loader.ReadLandmarks();
  loader.ReadLinks();
  loader.ReadInertia();
  loader.ReadObjects();
  return stored;
}

}  // namespace

StoredMap ReadMap(const fs::path& path) {
  CheckHeader(path);
  try {
    return ReadTables(path);
  } catch (const DatabaseError& error) {
    throw InputError(fmt::format("{} is damaged: {}.", path.string(), error.what()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} is damaged: {}", path.string(), error.what()));
  }
}

std::optional<bool> IsMapOfCamera(const fs::path& path) try {
  CheckHeader(path);
  return Database(path, Database::Access::kRead).Prepare("SELECT 1 FROM camera").NextRow();
} catch (const std::runtime_error&) {
  return std::nullopt;
}

void RequireKeyframes(const fs::path& path, const Map& map) {
  if (!map.graph.keyframes().empty()) return;
  throw InputError(fmt::format("{} is empty, so there is nothing to localise in.", path.string()));
}

void RequireSameSensor(const fs::path& path, const std::optional<Camera>& stored_camera,
                       const std::optional<Camera>& own_camera) {
  if (!stored_camera && !own_camera) return;
  if (!stored_camera || !own_camera) {
    throw InputError(fmt::format("{} was made with a {}, but this run tracks a {}. See --sensors.",
                                 path.string(), stored_camera ? "camera" : "LiDAR",
                                 own_camera ? "camera" : "LiDAR"));
  }
  const Camera& stored = *stored_camera;
  const Camera& camera = *own_camera;
  // Calibrating one camera twice gives about this much.
  constexpr double kMaxShiftShare = 0.01;
  bool is_same = stored.width() == camera.width() && stored.height() == camera.height();
  for (const double across : {0.1, 0.9}) {
    for (const double down : {0.1, 0.9}) {
      const Eigen::Vector2d pixel(across * stored.width(), down * stored.height());
      is_same &= !stored.Contains(pixel) || (camera.PixelOf(stored.RayOf(pixel)) - pixel).norm() <
                                                kMaxShiftShare * stored.width();
    }
  }
  if (is_same) return;
  const auto describe = [](const Camera& one) {
    const Intrinsics& c = one.intrinsics();
    return fmt::format("{}x{} with fx {:g}, fy {:g}, cx {:g}, cy {:g}, k1 {:g}", one.width(),
                       one.height(), c.fx, c.fy, c.cx, c.cy, c.k1);
  };
  throw InputError(fmt::format("{} was made with another camera: {}. This recording's is {}.",
                               path.string(), describe(stored), describe(camera)));
}

}  // namespace stillmap
