#include "stillmap/app/run/motion_pictures.h"

#include "stillmap/io/file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/ply_file.h"
#include "stillmap/lidar/lidar_frontend.h"
#include "stillmap/visual/camera_frontend.h"

namespace stillmap {

MotionPictures::MotionPictures(std::filesystem::path folder, std::size_t count)
    : folder_(std::move(folder)), count_(count) {
  if (!folder_.empty()) PrepareOutputFolder(folder_);
}

void MotionPictures::Take(const Session& session, const Message& message, std::size_t index,
                          bool is_tracked) {
  const bool is_shown = count_ > 0 ? IsShown(index, count_) : MakeRoomFor(index);
  if (!is_shown && folder_.empty()) return;
  if (const auto* const frame = std::get_if<Frame>(&message.content)) {
    TakeFrame(session, *frame, is_tracked, is_shown);
  } else {
    TakeScan(session, message, is_shown);
  }
}

// Without a count, pictures are thinned out as the run goes on.
bool MotionPictures::MakeRoomFor(std::size_t index) {
  if (index % interval_ != 0) return false;
  if (snapshots_.size() < kSnapshots) return true;
  for (std::size_t i = 1; i < kSnapshots / 2; ++i) snapshots_[i] = std::move(snapshots_[2 * i]);
  snapshots_.resize(kSnapshots / 2);
  interval_ *= 2;
  return true;
}

void MotionPictures::TakeFrame(const Session& session, const Frame& frame, bool is_tracked,
                               bool is_shown) {
  const CameraFrontend& camera = *session.Find<CameraFrontend>();
  if (is_tracked && !folder_.empty()) {
    camera.RenderMotion(frame, motion_, 1);
    WritePng(folder_ / (FormatTime(frame.time) + ".png"), motion_);
  }
  if (!is_shown) return;
  if (!is_tracked) return snapshots_.push_back(TakeSnapshot(frame.time, frame.colour));
  camera.RenderMotion(frame, motion_, SnapshotStep(frame.colour));
  camera.RenderMasks(masks_);
  snapshots_.push_back(TakeSnapshot(frame.time, frame.colour, &motion_, &masks_));
}

void MotionPictures::TakeScan(const Session& session, const Message& message, bool is_shown) {
  constexpr std::array kColours = {Rgb{200, 200, 200}, Rgb{255, 0, 110}, Rgb{255, 200, 0},
                                   Rgb{70, 70, 70}};
  const std::vector<lidar::PointClass> classes = session.Find<lidar::LidarFrontend>()->Classes();
  const std::vector<LidarPoint>& points = std::get<LidarScan>(message.content).points;
  ColouredMesh cloud;
  cloud.vertices.reserve(classes.size());
  for (std::size_t i = 0; i < classes.size(); ++i) {
    cloud.vertices.push_back({points[i].position, kColours[static_cast<int>(classes[i])]});
  }
  if (is_shown) snapshots_.push_back(TakeSnapshot(message.time, cloud.vertices));
  if (!folder_.empty()) WritePly(folder_ / (FormatTime(message.time) + ".ply"), cloud);
}

}  // namespace stillmap
