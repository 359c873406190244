#include "stillmap/imaging/range_image.h"

#include "stillmap/imaging/range_kernels.h"

namespace stillmap {
namespace {

using Ranges = Image<std::uint16_t>;

constexpr std::uint16_t kNoBeam = UINT16_MAX;
// A little over the 2 degrees between the rings of the sparsest sensors.
constexpr int kMaxRowsBetweenRings = 7;
constexpr int kHorizonRow = kRangeRows / 2 + kMaxRowsBetweenRings / 2 + 1;
constexpr int kBlurredRows = 3;  // By the sensor's motion during a sweep.
constexpr float kRangeShareOfMargin = 0.01F;

template <typename Visit>
void ForEachBatch(std::span<const Eigen::Vector3f> points, const Pose& sensor_from_points,
                  const Visit& visit) {
  constexpr std::size_t kBatch = 512;
  Eigen::Matrix<float, 3, 4, Eigen::RowMajor> matrix;
  matrix << sensor_from_points.rotation.cast<float>(), sensor_from_points.translation.cast<float>();
  std::array<std::int32_t, kBatch> cells{};
  std::array<float, kBatch> ranges{};
  for (std::size_t first = 0; first < points.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, points.size() - first);
    FindRangeCells(points[first].data(), count, matrix.data(), cells.data(), ranges.data());
    visit(first, std::span(cells).first(count), ranges.data());
  }
}

Ranges LeastAcross(const Ranges& beams, int first_row, int rows) {
  Ranges least(kRangeColumns, rows);
  std::array<std::uint16_t, kRangeColumns + 2> ring{};
  for (int y = 0; y < rows; ++y) {
    std::copy_n(beams.row(first_row + y), kRangeColumns, ring.begin() + 1);
    ring.front() = ring[kRangeColumns];
    ring.back() = ring[1];
    std::uint16_t* const row = least.row(y);
    for (int x = 0; x < kRangeColumns; ++x) row[x] = std::min({ring[x], ring[x + 1], ring[x + 2]});
  }
  return least;
}

// Lowers each cell to the nearest beam in the rows before it. If there is none, it becomes 0,
// unless it is in the lowest `open_rows`.
void LowerToLastBeam(const Ranges& beams, bool upwards, int open_rows, Ranges& result) {
  std::array<std::uint16_t, kRangeColumns> last{};
  std::array<std::uint16_t, kRangeColumns> rows_since{};
  for (int i = 0; i < beams.height(); ++i) {
    const int y = upwards ? i : beams.height() - 1 - i;
    const std::uint16_t* const own = beams.row(y);
    std::uint16_t* const row = result.row(y);
    const std::uint16_t none = y < open_rows ? kNoBeam : 0;
    for (int x = 0; x < kRangeColumns; ++x) {
      row[x] = std::min(row[x], rows_since[x] < kMaxRowsBetweenRings ? last[x] : none);
      rows_since[x] = own[x] == kNoBeam ? rows_since[x] + 1 : 0;
      last[x] = own[x] == kNoBeam ? last[x] : own[x];
    }
  }
}

}  // namespace

RangeImage RangeImage::Of(std::span<const Eigen::Vector3f> points, const Pose& viewpoint) {
  if (points.empty()) return {viewpoint};
  Ranges beams(kRangeColumns, kRangeRows, kNoBeam);
  int lowest = beams.size();
  int highest = 0;
  ForEachBatch(
      points, viewpoint.Inverse(),
      [&](std::size_t /*first*/, std::span<const std::int32_t> cells, const float* ranges) {
        for (std::size_t i = 0; i < cells.size(); ++i) {
          const auto range = static_cast<std::uint16_t>(std::min(100 * ranges[i], kNoBeam - 1.F));
          beams[cells[i]] = std::min(beams[cells[i]], range);
        }
        lowest = std::min(lowest, std::ranges::min(cells));
        highest = std::max(highest, std::ranges::max(cells));
      });
  const int first_row = lowest / kRangeColumns;
  const Ranges across = LeastAcross(beams, first_row, highest / kRangeColumns - first_row + 1);
  RangeImage image{viewpoint, first_row, across};
  LowerToLastBeam(across, true, 0, image.centimetres);
  // Above the last beam that meets the ground there is often only the horizon. What stood there on
  // the ground would have stopped that beam. The top of the sensor's view proves no such thing.
  const int open_rows = std::min(kHorizonRow - first_row, across.height() - kBlurredRows);
  LowerToLastBeam(across, false, open_rows, image.centimetres);
  return image;
}

void RangeImage::Judge(std::span<const Eigen::Vector3f> points, const Pose& frame_from_points,
                       float margin, std::vector<Verdict>& verdicts) const {
  verdicts.assign(points.size(), Verdict::kUnseen);
  if (centimetres.empty()) return;
  // The first and last rows have no beam on one side, so they also stand for all beyond them.
  const RangeCells seen{centimetres.row(0), first_row * kRangeColumns, centimetres.size()};
  ForEachBatch(points, viewpoint.Inverse() * frame_from_points,
               [&](std::size_t first, std::span<const std::int32_t> cells, const float* ranges) {
                 CompareRanges(seen, cells.data(), ranges, cells.size(), margin,
                               kRangeShareOfMargin,
                               reinterpret_cast<std::uint8_t*>(&verdicts[first]));
               });
}

}  // namespace stillmap
