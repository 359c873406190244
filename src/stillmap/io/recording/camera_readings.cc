#include "stillmap/io/recording/camera_readings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/image_evidence.h"
#include "stillmap/io/recording/pairing.h"
#include "stillmap/io/recording/source_reader.h"

namespace stillmap {
namespace {

using ReadCameras = std::function<CameraReading(const Readings&)>;
using CameraReadings = std::vector<CameraReading>;

constexpr std::size_t kEvidenceFrames = 10;
// A reading beats another by so many things that fit it alone, and by a lead of so many standard
// deviations of a fair vote.
constexpr int kMinVotes = 10;
constexpr double kMinLeadSigmas = 3.5;

// What cannot be judged under both readings is NaN, and has no vote.
int VotesFor(const Misfits& own, const Misfits& other) {
  int votes = 0;
  for (std::size_t i = 0; i < own.size(); ++i) votes += own[i] < 2 && other[i] > own[i] + 1 ? 1 : 0;
  return votes;
}

double ShareUnder(double limit, const Misfits& misfits) {
  const auto judged = std::ranges::count_if(misfits, [](double one) { return !std::isnan(one); });
  const auto fitting = std::ranges::count_if(misfits, [&](double one) { return one < limit; });
  return static_cast<double>(fitting) / std::max(static_cast<double>(judged), 1.0);
}

// Of two wrong readings, one may well be less wrong. So the winner must also fit a good part.
bool Beats(const Misfits& own, const Misfits& other) {
  const int wins = VotesFor(own, other);
  const int losses = VotesFor(other, own);
  return wins >= kMinVotes && wins - losses >= kMinLeadSigmas * std::sqrt(wins + losses) &&
         3 * ShareUnder(2, own) > 1;
}

bool AreAlike(const Camera& a, const Camera& b) { return a.intrinsics() == b.intrinsics(); }

bool AreAlike(const Pose& a, const Pose& b) {
  return (a * b.Inverse()).AngleRadians() < 1e-4 && (a.translation - b.translation).norm() < 1e-4;
}

bool AreAlike(const CameraReading& a, const CameraReading& b) {
  if (!AreAlike(a.camera, b.camera) || a.depth.has_value() != b.depth.has_value()) return false;
  if (a.depth && b.depth && !AreAlike(a.depth->colour_from_depth, b.depth->colour_from_depth)) {
    return false;
  }
  return !a.right || !b.right ||
         (AreAlike(a.right->camera, b.right->camera) &&
          AreAlike(a.right->right_from_left, b.right->right_from_left));
}

// Adds the other answers to a question, for each reading so far.
void AddAnswers(const ReadCameras& read, Question question, CameraReadings& all) {
  if (all[0].readings.AnswerTo(question)) return;
  for (std::size_t i = 0, count = all.size(); i < count; ++i) {
    for (const Reading answer : AnswersTo(question)) {
      try {
        CameraReading other = read(all[i].readings.With(answer));
        const auto is_it = [&](const CameraReading& known) { return AreAlike(known, other); };
        const auto known = std::ranges::find_if(all, is_it);
        if (known == all.end()) {
          all.push_back(std::move(other));
        } else if (all[0].stated.Doubts(question) && !known->readings.AnswerTo(question)) {
          known->readings = known->readings.With(answer);
        }
      } catch (const InputError&) {
        continue;
      }
    }
  }
}

// Calls `take` with a few of the frames. A damaged one is named when the run skips it.
template <typename Take>
void ForSampledFrames(std::span<const FrameSources> frames, const Take& take) {
  // Reaching a late frame of a video takes decoding all before it.
  constexpr std::size_t kVideoFrames = 120;
  const bool is_video = !frames.empty() && std::holds_alternative<VideoFrame>(frames[0].colour);
  const std::size_t count = is_video ? std::min(frames.size(), kVideoFrames) : frames.size();
  SourceReader reader;
  for (const std::size_t index : SpreadOver(count, kEvidenceFrames)) {
    try {
      take(reader, frames[index]);
    } catch (const InputError&) {
      continue;
    }
  }
}

ColourImage ImageOf(SourceReader& reader, const Source& source, int shift, const Camera& camera) {
  ColourImage image;
  if (Exists(source)) reader.ReadColour(source, image, shift);
  if (image.width() == camera.width() && image.height() == camera.height()) return image;
  throw InputError("the image is missing or of another size.");
}

PairEvidence GatherPairs(const EvidenceSource& source, const Camera& left,
                         const RightCamera& right) {
  const Eigen::Vector3d baseline = right.right_from_left.translation.cwiseAbs();
  PairEvidence evidence;
  ForSampledFrames(source.frames, [&](SourceReader& reader, const FrameSources& frame) {
    evidence.Add(left, ImageOf(reader, frame.colour, source.shift, left),
                 ImageOf(reader, frame.right, source.shift, right.camera),
                 baseline.y() > baseline.x() ? 1 : 0);
  });
  return evidence;
}

LineEvidence GatherLines(const EvidenceSource& source, const Camera& camera) {
  LineEvidence evidence;
  ForSampledFrames(source.frames, [&](SourceReader& reader, const FrameSources& frame) {
    evidence.Add(camera, ImageOf(reader, frame.colour, source.shift, camera));
  });
  return evidence;
}

OutlineEvidence GatherOutlines(const EvidenceSource& source, const Camera& camera) {
  OutlineEvidence evidence;
  ForSampledFrames(source.frames, [&](SourceReader& reader, const FrameSources& frame) {
    StoredDepth depth;
    reader.ReadDepth(frame.depth, depth);
    if (!depth.is_real) {
      depth.real.Resize(depth.whole.width(), depth.whole.height());
      std::ranges::transform(depth.whole.pixels(), depth.real.pixels().begin(),
                             [](std::uint16_t units) { return IsMeasured(units) ? units : 0; });
    }
    for (float& value : depth.real.pixels()) {
      value = std::isfinite(value) ? value / static_cast<float>(source.depth_units_per_metre) : 0;
    }
    evidence.Add(camera, ImageOf(reader, frame.colour, source.shift, camera), depth.real);
  });
  return evidence;
}

// `all` begins with the usual reading, and goes on with ever less usual ones.
template <typename MisfitsOf>
CameraReading Choose(CameraReadings all, std::span<const Question> questions, const Readings& given,
                     const MisfitsOf& misfits_of) {
  std::vector<Misfits> misfits(all.size());
  std::ranges::transform(all, misfits.begin(), misfits_of);
  const auto is_unbeaten = [&](const Misfits& own) {
    return std::ranges::none_of(misfits, [&](const Misfits& other) { return Beats(other, own); });
  };
  const std::size_t best =
      (std::ranges::find_if(misfits, is_unbeaten) - misfits.begin()) % misfits.size();
  CameraReading chosen = all[best];
  for (const Question question : questions) {
    const std::optional<Reading> answer = chosen.readings.AnswerTo(question);
    if (given.AnswerTo(question)) continue;
    for (std::size_t i = 0; i < all.size() && all[0].stated.Doubts(question); ++i) {
      const std::optional<Reading> rival = all[i].readings.AnswerTo(question);
      if (!answer || !rival || rival == answer || Beats(misfits[best], misfits[i])) continue;
      throw InputError(fmt::format("{} The images do not show whether {}, or {}. Pass {}.",
                                   all[0].stated.doubts.at(question), MeaningOf(*answer),
                                   MeaningOf(*rival), FlagFor(std::array{*answer, *rival})));
    }
    if (answer) chosen.warnings.push_back(NoticeOf(*answer, "the images"));
  }
  return chosen;
}

// Cameras that expose at other instants have moved in between, which takes points off their rows.
void RequireSynchrony(const EvidenceSource& source, const RightCamera& right,
                      CameraReading& chosen) {
  constexpr double kMinShareOnRows = 0.6;
  std::vector<FrameSources> late;
  std::vector<Time> lags;
  for (const FrameSources& frame : source.frames) {
    if (std::chrono::abs(frame.right_lag) <= kMaxStereoGap) continue;
    late.push_back(frame);
    lags.push_back(frame.right_lag);
  }
  if (late.empty() || chosen.readings.Has(Reading::kSynchronised)) return;
  const Misfits misfits =
      GatherPairs({late, source.shift}, chosen.camera, right).Under(chosen.camera, right);
  const std::string lag = fmt::format("the right stamps are about {:.0f} ms off the left ones",
                                      1000 * ToSeconds(Median(lags)));
  if (std::ssize(misfits) < kMinVotes || ShareUnder(1, misfits) < kMinShareOnRows) {
    throw InputError(fmt::format(
        "{}, and the images do not show that both cameras expose at once. If one trigger drives "
        "them, pass --assume synchronised, and else --sensors mono.",
        lag));
  }
  chosen.readings = chosen.readings.With(Reading::kSynchronised);
  chosen.warnings.push_back(NoticeOf(Reading::kSynchronised, lag + ", but the images"));
}

CameraReading ChoosePair(const ReadCameras& read, const CameraReading& usual,
                         const RightCamera& right, const EvidenceSource& source) {
  CameraReadings all = {usual};
  std::vector<Question> questions = {Question::kRectification, Question::kPairSource};
  // Where the metadata is sound, a pair that matches the other way round has been swapped.
  if (usual.stated.Doubts(Question::kPairSide)) questions.push_back(Question::kPairSide);
  for (const Question question : questions) AddAnswers(read, question, all);
  CameraReading chosen = usual;
  if (all.size() > 1) {
    const PairEvidence evidence = GatherPairs(source, usual.camera, right);
    // Two lenses that bend alike leave the rows much as they are.
    const bool has_one_lens = std::ranges::all_of(
        all, [&](const CameraReading& one) { return AreAlike(one.camera, usual.camera); });
    const LineEvidence lines = has_one_lens ? LineEvidence() : GatherLines(source, usual.camera);
    chosen = Choose(std::move(all), questions, usual.readings, [&](const CameraReading& one) {
      Misfits misfits = evidence.Under(one.camera, one.right.value_or(right));
      std::ranges::copy(lines.Under(one.camera), std::back_inserter(misfits));
      return misfits;
    });
  }
  RequireSynchrony(source, chosen.right.value_or(right), chosen);
  return chosen;
}

CameraReading ChooseLens(const ReadCameras& read, const CameraReading& usual,
                         const EvidenceSource& source) {
  CameraReadings all = {usual};
  AddAnswers(read, Question::kRectification, all);
  if (all.size() == 1) return usual;
  const LineEvidence evidence = GatherLines(source, usual.camera);
  return Choose(std::move(all), std::array{Question::kRectification}, usual.readings,
                [&](const CameraReading& one) { return evidence.Under(one.camera); });
}

// The two cameras of a depth sensor stand side by side, a few centimetres apart.
void FindDepthOffset(const OutlineEvidence& evidence, const Camera& colour, DepthCamera& depth,
                     Warnings& warnings) {
  constexpr double kStepMetres = 0.0025;
  constexpr int kMaxSteps = 32;
  const Misfits at_zero = evidence.Under(colour, depth, false);
  int most_votes = 0;
  DepthCamera moved = depth;
  for (int step = -kMaxSteps; step <= kMaxSteps; ++step) {
    moved.colour_from_depth.translation.x() = step * kStepMetres;
    const Misfits misfits = evidence.Under(colour, moved, false);
    const int votes = VotesFor(misfits, at_zero) - VotesFor(at_zero, misfits);
    if (votes <= std::max(most_votes, kMinVotes)) continue;
    most_votes = votes;
    depth = moved;
  }
  warnings.push_back(fmt::format(
      "nothing places the depth camera. By the outlines, it is {:.0f} mm to the right of the "
      "colour camera. Record /tf_static for the exact place.",
      1000 * depth.colour_from_depth.translation.x()));
}

CameraReading ChooseRegistration(const ReadCameras& read, const CameraReading& usual,
                                 const EvidenceSource& source) {
  CameraReadings all = {usual};
  if (source.can_be_registered || usual.stated.Doubts(Question::kRegistration)) {
    AddAnswers(read, Question::kRegistration, all);
  }
  if (all.size() == 1 && !(usual.depth && !usual.depth->is_placed)) return usual;
  const OutlineEvidence evidence = GatherOutlines(source, usual.camera);
  for (CameraReading& one : all) {
    if (one.depth && !one.depth->is_placed) {
      FindDepthOffset(evidence, one.camera, *one.depth, one.warnings);
    }
  }
  return Choose(std::move(all), std::array{Question::kRegistration}, usual.readings,
                [&](const CameraReading& one) { return evidence.Under(one.camera, one.depth); });
}

}  // namespace

CameraReading ChooseCameraReading(const ReadCameras& read, const CameraReading& usual,
                                  const EvidenceSource& source) {
  if (usual.right) return ChoosePair(read, usual, *usual.right, source);
  CameraReading chosen = ChooseLens(read, usual, source);
  if (source.depth_units_per_metre == 0) return chosen;
  const std::optional<Reading> lens = chosen.readings.AnswerTo(Question::kRectification);
  const bool is_new = lens && !usual.readings.Has(*lens);
  chosen = ChooseRegistration(read, is_new ? read(chosen.readings) : usual, source);
  if (lens && is_new) chosen.warnings.push_back(NoticeOf(*lens, "the images"));
  return chosen;
}

}  // namespace stillmap
