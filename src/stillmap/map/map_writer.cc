#include "stillmap/map/map_writer.h"

#include <fmt/core.h>

#include <bit>
#include <span>

#include "stillmap/io/file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_columns.h"
#include "stillmap/map/map_format.h"
#include "stillmap/map/object_tables.h"
#include "stillmap/map/submap_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

static_assert(std::endian::native == std::endian::little);

// Writers hold a FileLock, so all use one name for their drafts, and those of killed runs do not
// pile up.
template <typename Fill>
void ReplaceThroughDraft(const fs::path& path, const Fill& fill) {
  const fs::path target = ResolvedPath(path);
  const fs::path draft =
      target.parent_path() / fmt::format(".{}.partial", target.filename().string());
  RequireWritable(path);
  std::string cause;
  try {
    fs::remove(draft);
    fill(draft);
    if (fsync(OpenDescriptor(draft, O_RDONLY).get()) != 0) {
      throw std::system_error(errno, std::generic_category());
    }
    fs::rename(draft, target);
    fsync(OpenDescriptor(target.parent_path(), O_RDONLY).get());
    return;
  } catch (const std::system_error& error) {
    cause = error.code().message();
  } catch (const DatabaseError& error) {
    cause = error.what();
  }
  std::error_code ignored;
  fs::remove(draft, ignored);
  throw std::runtime_error(
      fmt::format("{} cannot be written: {}.{}", path.string(), cause,
                  fs::exists(target, ignored) ? " Its last save is kept." : ""));
}

void WriteCamera(const Camera& camera, const Readout& readout, Database& database) {
  const Intrinsics& c = camera.intrinsics();
  Statement row = database.Prepare("INSERT INTO camera VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
  row.Integer(camera.width()).Integer(camera.height());
  for (const double value : {c.fx, c.fy, c.cx, c.cy, c.k1, c.k2, c.p1, c.p2, c.k3}) row.Real(value);
  row.Real(readout.seconds).Real(readout.sigma_seconds);
  row.Integer(c.lens == Lens::kFisheye ? 1 : 0).Real(c.k4).Real(c.k5).Real(c.k6).Run();
}

StoredCell PackCell(const StillCell& cell) {
  if (cell.depth >= UINT16_MAX * 0.001F) return {};
  return {
      static_cast<std::uint16_t>(std::lrint(1000 * cell.depth)),
      static_cast<std::uint8_t>(std::ceil(255 * std::clamp(cell.confidence, 0.0F, 1.0F) - 1e-3F)),
      cell.colour[0], cell.colour[1], cell.colour[2]};
}

void WriteKeyframes(const Map& map, Database& database) {
  Statement row = database.Prepare("INSERT INTO keyframes VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
  std::vector<StoredCell> cells;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    row.Integer(id).Integer(keyframe.map_id).Integer(keyframe.visit).Integer(keyframe.time.count());
    PutPose(keyframe.shot.camera_from_world.Inverse(), row);
    row.Blob(BytesOf(keyframe.shot.sweep)).Blob(BytesOf(keyframe.velocity));
    if (const auto view = map.views.find(id); view != map.views.end()) {
      cells.resize(view->second.background.size());
      std::ranges::transform(view->second.background.pixels(), cells.begin(), PackCell);
      row.Blob(BytesOf(cells));
    } else {
      row.Integer(0);
    }
    row.Integer(static_cast<int>(keyframe.scale)).Run();
  }
}

std::shared_ptr<const void> ContentOf(const Map& map, KeyframeId id) {
  if (map.submaps.contains(id)) return map.submaps.at(id);
  return map.views.at(id).images;
}

template <typename Pixel>
std::string EncodePlane(const RgbdImage& rgbd, Pixel RgbdPixel::* plane) {
  Image<Pixel> image(rgbd.width(), rgbd.height());
  for (int i = 0; i < rgbd.size(); ++i) image[i] = rgbd[i].*plane;
  return EncodePng(image);
}

StoredSighting PackSighting(const Sighting& sighting) {
  const Observation& seen = sighting.observation;
  const Eigen::Vector2f pixel = sighting.pixel.cast<float>();
  const Eigen::Vector3f value = seen.value.cast<float>();
  const Eigen::Matrix2f whitening = seen.ray_whitening.cast<float>();
  const Eigen::Vector3f rest =
      Eigen::Vector3d((seen.depth_is_guess ? -1 : 1) * seen.depth_whitening, seen.row_phase,
                      sighting.weight)
          .cast<float>();
  return {sighting.keyframe, pixel[0],        pixel[1],        value[0],        value[1],
          value[2],          whitening(0, 0), whitening(0, 1), whitening(1, 0), whitening(1, 1),
          rest[0],           rest[1],         rest[2]};
}

void WriteLandmarks(const Map& map, Database& database) {
  Statement row = database.Prepare("INSERT INTO landmarks VALUES (?,?,?,?,?,?,?,?,?)");
  std::vector<StoredSighting> packed;
  for (LandmarkId id = 0; id < map.landmarks.id_bound(); ++id) {
    if (!map.landmarks.Has(id) || map.landmarks[id].record.is_transient) continue;
    const auto& [position, colour, record, sightings, serial] = map.landmarks[id];
    row.Integer(id);
    for (const double value : position) row.Real(value);
    row.Integer(colour[0] << 16 | colour[1] << 8 | colour[2]);
    row.Integer(record.hits).Real(record.miss_rate).Real(record.motion);
    packed.resize(sightings.size());
    std::ranges::transform(sightings, packed.begin(), PackSighting);
    row.Blob(BytesOf(packed)).Run();
  }
}

void WriteLinks(const Map& map, Database& database) {
  Statement row = database.Prepare("INSERT INTO links VALUES (?,?,?,?,?,?,?,?,?,?)");
  for (const Link& link : map.graph.links()) {
    PutPose(link.b_from_a, row.Integer(link.a).Integer(link.b));
    row.Blob(BytesOf(link.information)).Run();
  }
}

void WriteInertia(const Map& map, Database& database) {
  Statement extrinsics = database.Prepare("INSERT INTO imu VALUES (?,?,?,?,?,?,?)");
  PutPose(map.camera.camera_from_imu, extrinsics);
  extrinsics.Run();
  Statement states = database.Prepare("INSERT INTO inertial_states VALUES (?,?,?,?)");
  Statement spans =
      database.Prepare("INSERT INTO inertial_spans VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    if (!keyframe.inertia) continue;
    const auto& [velocity, gravity, bias] = keyframe.inertia->state;
    states.Integer(id).Blob(BytesOf(velocity)).Blob(BytesOf(gravity)).Blob(BytesOf(bias)).Run();
    const std::optional<Preintegration>& preintegrated = keyframe.inertia->preintegrated;
    if (!preintegrated) continue;
    PutPose({preintegrated->rotation, preintegrated->position},
            spans.Integer(id).Real(preintegrated->seconds));
    spans.Blob(BytesOf(preintegrated->velocity))
        .Blob(BytesOf(preintegrated->bias))
        .Blob(BytesOf(preintegrated->by_bias));
    spans.Blob(BytesOf(preintegrated->covariance))
        .Blob(BytesOf(preintegrated->bias_variance))
        .Run();
  }
}

}  // namespace

MapWriter::MapWriter(fs::path path, const std::optional<Camera>& camera, std::string source_stamp)
    : path_(std::move(path)), source_stamp_(std::move(source_stamp)) {
  if (camera) grid_.emplace(*camera);
}

std::string MapWriter::Write(const Map& map) {
  if (map.graph.keyframes().size() > kMaxMapKeyframes) {
    throw std::runtime_error(fmt::format(
        "{} cannot be written: the map is beyond the limit of 50,000 keyframes.", path_.string()));
  }
  std::string message;
  ReplaceThroughDraft(path_, [&](const fs::path& draft) {
    WriteDraft(draft, map);
    if (!HoldsLastSave() && StampOf(path_) != source_stamp_) {
      message = SetAside(fs::is_symlink(path_) ? ResolvedPath(path_) : path_, draft);
    }
  });
  saved_stamp_ = StampOf(path_);
  saved_images_.clear();
  for (const auto& [id, keyframe] : map.graph.keyframes()) saved_images_[id] = ContentOf(map, id);
  return message;
}

bool MapWriter::HoldsLastSave() const {
  return !saved_stamp_.empty() && saved_stamp_ == StampOf(path_);
}

void MapWriter::UpdateImages(const Map& map, const SavedImages& saved, Database& database) const {
  database.Execute("DELETE FROM images WHERE keyframe NOT IN (SELECT id FROM keyframes)");
  database.Execute("DELETE FROM submaps WHERE keyframe NOT IN (SELECT id FROM keyframes)");
  Statement row = database.Prepare("REPLACE INTO images VALUES (?,?,?,?,?)");
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    if (saved.contains(id) && saved.at(id).lock() == ContentOf(map, id)) continue;
    if (!grid_) {
      WriteSubmap(id, *map.submaps.at(id), database);
      continue;
    }
    const auto& [pyramid, rgbd] = *map.views.at(id).images;
    row.Integer(id).Blob(EncodePng(pyramid[grid_->finest_level()]));
    row.Blob(EncodePlane(rgbd, &RgbdPixel::millimetres));
    row.Blob(EncodePlane(rgbd, &RgbdPixel::colour));
    row.Blob(EncodePlane(rgbd, &RgbdPixel::motion)).Run();
  }
}

void MapWriter::WriteDraft(const fs::path& draft, const Map& map) const {
  const bool builds_on_last = HoldsLastSave();
  if (builds_on_last) fs::copy_file(path_, draft);
  Database database(draft, Database::Access::kDraft);
  if (builds_on_last) {
    database.Execute("BEGIN");
    for (const char* table : {"camera", "keyframes", "landmarks", "links", "imu", "inertial_states",
                              "inertial_spans", "objects", "object_votes", "object_views"}) {
      database.Execute(fmt::format("DELETE FROM {}", table));
    }
  } else {
    database.Execute(fmt::format(
        "PRAGMA page_size = 8192; BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
        kMapApplicationId, kMapFormatVersion, kMapSchema));
  }
  if (grid_) WriteCamera(grid_->camera(), map.camera.readout, database);
  WriteKeyframes(map, database);
  UpdateImages(map, builds_on_last ? saved_images_ : SavedImages(), database);
  WriteLandmarks(map, database);
  WriteLinks(map, database);
  WriteInertia(map, database);
  WriteObjects(map, database);
  database.Execute("COMMIT");
}

void EditMapFile(const fs::path& path, const std::function<void(Database&)>& edit) {
  ReplaceThroughDraft(path, [&](const fs::path& draft) {
    fs::copy_file(path, draft);
    Database database(draft, Database::Access::kDraft);
    edit(database);
  });
}

void ReplaceMapFile(const fs::path& from, const fs::path& to) {
  ReplaceThroughDraft(to, [&](const fs::path& draft) {
    fs::copy_file(from, draft);
    fs::permissions(draft, fs::status(to).permissions());
  });
}

}  // namespace stillmap
