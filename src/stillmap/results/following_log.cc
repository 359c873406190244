#include "stillmap/results/following_log.h"

#include <fmt/core.h>

#include "stillmap/core/cpu_time.h"
#include "stillmap/io/file.h"
#include "stillmap/labels/canvas.h"

namespace stillmap::results {
namespace {

using Eigen::Vector2f;
using labels::kLineHeight;
using people::Box;

constexpr Rgb kSeenColour = {40, 220, 90};
constexpr Rgb kHiddenColour = {255, 176, 0};
constexpr Rgb kOtherColour = {225, 225, 225};

constexpr const char* kVideoFile = "annotated.mp4";

std::string_view StateOf(const people::Glance& glance) {
  if (!glance.box || glance.target == nullptr) return "lost";
  return glance.target->now ? "seen" : "hidden";
}

std::string_view NameOrNothing(const std::optional<people::Gesture>& gesture) {
  return gesture ? NameOf(*gesture) : "";
}

std::string CaptionOf(std::size_t number, const people::Glance& glance) {
  return fmt::format("{}  {}{}{}", number, StateOf(glance), glance.hand ? "  hand: " : "",
                     NameOrNothing(glance.hand));
}

// Draws everyone's box and track, the target's in green or, while it is hidden, in amber; and a
// caption in ASCII.
void Annotate(std::span<const people::Track> tracks, const people::Glance& glance,
              const std::string& caption, ColourImage& image) {
  const float scale = std::max(std::floor(image.height() / 500.F), 1.F);
  const auto mark = [&](const Box& box, int id, float width, const Rgb& colour) {
    labels::DrawBox(box, width, colour, image);
    const Vector2f corner = box.min() - Vector2f(width, scale * kLineHeight);
    labels::DrawText(std::to_string(id), corner.cwiseMax(0), scale, colour, image);
  };
  for (const people::Track& track : tracks) {
    if (track.now && &track != glance.target) mark(track.now->box, track.id, scale, kOtherColour);
  }
  if (glance.box && glance.target != nullptr) {
    mark(*glance.box, glance.target->id, 2 * scale,
         glance.target->now ? kSeenColour : kHiddenColour);
  }
  labels::DrawText(caption, {0, image.height() - 2 * scale * kLineHeight}, 2 * scale, kOtherColour,
                   image);
}

}  // namespace

FollowingLog::FollowingLog(std::filesystem::path folder, double frames_per_second)
    : folder_(std::move(folder)),
      frames_per_second_(frames_per_second),
      table_("frame,time,target,track,x,y,z,hand,command,mode,robot_x,robot_y,robot_heading\n") {}

void FollowingLog::Add(std::size_t number, const Frame& frame, const people::Watcher& watcher,
                       const people::Glance& glance) {
  AddRow(number, frame, glance, ",,,");
  Film(frame, watcher, glance, CaptionOf(number, glance));
}

void FollowingLog::Add(const robot::Following& following) {
  const std::optional<Frame>& frame = following.frame();
  if (!frame) return;
  const robot::BaseState& state = following.state();
  const std::string_view mode = NameOf(following.follower().mode());
  const std::size_t number = following.frames_heard();
  AddRow(number, *frame, following.glance(),
         fmt::format("{},{:.3f},{:.3f},{:.3f}", mode, state.position.x(), state.position.y(),
                     robot::TurnBetween(0, state.Heading())));
  Film(*frame, following.watcher(), following.glance(),
       fmt::format("{}  {}", mode, CaptionOf(number, following.glance())));
}

void FollowingLog::AddRow(std::size_t number, const Frame& frame, const people::Glance& glance,
                          const std::string& of_robot) {
  ++frames_;
  std::string id;
  std::string place;
  if (glance.box && glance.target != nullptr) {
    const people::Track& track = *glance.target;
    id = std::to_string(track.id);
    if (track.place) {
      const Eigen::Vector3d& at = track.place->position;
      place = fmt::format("{:.3f},{:.3f},{:.3f}", at.x(), at.y(), at.z());
    }
    // The format counts pixels from 1.
    const people::Box& box = *glance.box;
    track_ += fmt::format("{},1,{:.2f},{:.2f},{:.2f},{:.2f},{:.3f},{}\n", number, box.min().x() + 1,
                          box.min().y() + 1, box.sizes().x(), box.sizes().y(),
                          track.now ? track.now->score : 0.1F, place.empty() ? "-1,-1,-1" : place);
    ++with_target_;
  }
  table_ += fmt::format("{},{},{},{},{},{},{},{}\n", number, FormatTime(frame.time),
                        StateOf(glance), id, place.empty() ? ",," : place,
                        NameOrNothing(glance.hand), NameOrNothing(glance.command), of_robot);
  if (glance.command) {
    commands_.push_back({{"frame", number}, {"command", NameOf(*glance.command)}});
  }
}

void FollowingLog::Film(const Frame& frame, const people::Watcher& watcher,
                        const people::Glance& glance, const std::string& caption) {
  const ScopedCpuTimer timer(cpu_seconds_);
  if (!video_fault_.empty()) return;
  ColourImage image = frame.colour;
  try {
    if (!video_) {
      video_ = std::make_unique<VideoWriter>(folder_ / kVideoFile, image.width(), image.height(),
                                             frames_per_second_);
    }
  } catch (const std::system_error& error) {
    video_fault_ = fmt::format("{} needs FFmpeg, which cannot be started: {}.", kVideoFile,
                               error.code().message());
    return;
  }
  Annotate(watcher.tracks(), glance, caption, image);
  video_->Write(image);
}

Json FollowingLog::SummaryOf(const people::Watcher& watcher, const Json& first,
                             const Json& last) const {
  const people::Identifier* const identifier = watcher.identifier();
  const people::WatchOptions& options = watcher.options();
  Json json = {{"version", STILLMAP_VERSION}};
  json.update(first);
  json.update({{"frames", frames_},
               {"frames_with_target", with_target_},
               {"reidentifications", identifier ? identifier->reidentifications() : 0},
               {"trainings", identifier ? identifier->trainings() : 0},
               {"commands", commands_},
               {"cpu_seconds", ProcessCpuSeconds()},
               {"peak_memory_mb", PeakMemoryMegabytes()}});
  json.update(last);
  json["configuration"]["reid"] = NameOf(options.reid);
  json["configuration"]["target"] =
      options.pixel ? Json{options.pixel->x(), options.pixel->y()} : Json();
  return json;
}

std::string FollowingLog::Write(const Json& summary) {
  WriteFileAtomically(folder_ / "track.txt", track_);
  WriteFileAtomically(folder_ / "target.csv", table_);
  try {
    if (video_) video_->Commit();
  } catch (const std::runtime_error& error) {
    video_fault_ = error.what();
  }
  video_.reset();
  WriteSummary(folder_, summary);
  return video_fault_;
}

Json OutcomeOf(const robot::Following& following, bool was_interrupted) {
  const std::string& fault = following.follower().fault();
  const char* const ending = was_interrupted ? "interrupted" : "time_limit";
  return {{"outcome", fault.empty() ? ending : "failed"},
          {"fault", fault.empty() ? Json() : Json(fault)},
          {"seconds", following.seconds()},
          {"distance", following.perception().distance()},
          {"searches", following.follower().searches()}};
}

}  // namespace stillmap::results
