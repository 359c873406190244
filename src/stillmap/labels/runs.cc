#include "stillmap/labels/runs.h"

#include <Eigen/Geometry>
#include <utility>

#include "stillmap/core/error.h"

namespace stillmap::labels {
namespace {

// From the first pixel that is on to the next that is off, as indices down the columns.
using Stretch = std::pair<std::uint32_t, std::uint32_t>;

constexpr int kBitsPerLetter = 5;
constexpr int kSignBit = 16;
constexpr int kGoesOnBit = 32;
constexpr int kSubpixels = 5;

std::vector<Stretch> StretchesOf(const Runs& runs) {
  std::vector<Stretch> stretches;
  std::uint32_t at = 0;
  for (std::size_t i = 0; i < runs.lengths.size(); at += runs.lengths[i++]) {
    if (i % 2 == 1 && runs.lengths[i] > 0) stretches.emplace_back(at, at + runs.lengths[i]);
  }
  return stretches;
}

// They are sorted, and may overlap.
Runs Joined(std::span<const Stretch> stretches, int width, int height) {
  Runs runs{width, height};
  std::uint32_t at = 0;
  for (const auto& [begin, end] : stretches) {
    if (end <= std::max(at, begin)) continue;
    if (begin > at || runs.lengths.empty()) {
      runs.lengths.insert(runs.lengths.end(), {begin - at, 0});
      at = begin;
    }
    runs.lengths.back() += end - std::exchange(at, end);
  }
  if (const std::uint32_t rest = width * height - at; rest > 0) runs.lengths.push_back(rest);
  return runs;
}

// Where an edge, drawn on a finer grid, passes the middle of a column.
void AddCrossings(Eigen::Array2i from, Eigen::Array2i to, const Eigen::Array2i& size,
                  std::vector<std::uint32_t>& crossings) {
  const int major = std::abs(to.x() - from.x()) >= std::abs(to.y() - from.y()) ? 0 : 1;
  if (from[major] > to[major]) std::swap(from, to);
  const int steps = to[major] - from[major];
  const double slope = static_cast<double>(to[1 - major] - from[1 - major]) / steps;
  Eigen::Array2i last = from;
  for (int step = 0; step <= steps && steps > 0; ++step) {
    Eigen::Array2i next = from + step;
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): COCO rounds so, also below zero.
    next[1 - major] = static_cast<int>(from[1 - major] + slope * step + 0.5);
    const Eigen::Array2i low = last.min(next);
    const bool passes = step > 0 && last.x() != next.x() && low.x() % kSubpixels == kSubpixels / 2;
    last = next;
    if (!passes || low.x() / kSubpixels >= size.x()) continue;
    const double row = std::clamp<double>((low.y() + 0.5) / kSubpixels - 0.5, 0, size.y());
    crossings.push_back(low.x() / kSubpixels * size.y() + static_cast<int>(std::ceil(row)));
  }
}

}  // namespace

Runs RunsOf(const MaskPatch& patch, int width, int height) {
  std::vector<Stretch> stretches;
  const Eigen::Array2i first = patch.corner.array().max(0);
  for (int x = first.x(); x < std::min(patch.corner.x() + patch.pixels.width(), width); ++x) {
    for (int y = first.y(); y < std::min(patch.corner.y() + patch.pixels.height(), height); ++y) {
      if (patch.Covers(x, y)) stretches.emplace_back(x * height + y, x * height + y + 1);
    }
  }
  return Joined(stretches, width, height);
}

Runs RunsOf(std::span<const Polygon> polygons, int width, int height) {
  std::vector<Stretch> stretches;
  for (const Polygon& polygon : polygons) {
    const auto corner = [&](std::size_t i) -> Eigen::Array2i {
      return (kSubpixels * polygon[i % polygon.size()].array() + 0.5).cast<int>();
    };
    std::vector<std::uint32_t> crossings;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      AddCrossings(corner(i), corner(i + 1), {width, height}, crossings);
    }
    std::ranges::sort(crossings);
    for (std::size_t i = 1; i < crossings.size(); i += 2) {
      stretches.emplace_back(crossings[i - 1], crossings[i]);
    }
  }
  std::ranges::sort(stretches);
  return Joined(stretches, width, height);
}

MaskPatch PatchOf(const Runs& runs) {
  const std::vector<Stretch> stretches = StretchesOf(runs);
  const auto for_each_pixel = [&](const auto& visit) {
    for (const auto& [begin, end] : stretches) {
      for (std::uint32_t i = begin; i < end; ++i) {
        visit(Eigen::Vector2i(i / runs.height, i % runs.height));
      }
    }
  };
  Eigen::AlignedBox2i box;
  for_each_pixel([&](const Eigen::Vector2i& pixel) { box.extend(pixel); });
  if (box.isEmpty()) return {};
  MaskPatch patch{box.min(), {box.sizes().x() + 1, box.sizes().y() + 1}};
  for_each_pixel([&](const Eigen::Vector2i& pixel) {
    patch.pixels(pixel.x() - patch.corner.x(), pixel.y() - patch.corner.y()) = 1;
  });
  return patch;
}

std::int64_t AreaOf(const Runs& runs) {
  std::int64_t area = 0;
  for (std::size_t i = 1; i < runs.lengths.size(); i += 2) area += runs.lengths[i];
  return area;
}

std::int64_t CommonArea(const Runs& a, const Runs& b) {
  const std::vector<Stretch> first = StretchesOf(a);
  const std::vector<Stretch> second = StretchesOf(b);
  std::int64_t area = 0;
  for (auto i = first.begin(), j = second.begin(); i != first.end() && j != second.end();) {
    const std::int64_t end = std::min(i->second, j->second);
    area += std::max<std::int64_t>(end - std::max(i->first, j->first), 0);
    ++(i->second < j->second ? i : j);
  }
  return area;
}

// From the fourth on, a length is given by its difference from the one before the last.
std::string Packed(std::span<const std::uint32_t> lengths) {
  std::string text;
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    std::int64_t value = std::int64_t{lengths[i]} - (i > 2 ? lengths[i - 2] : 0);
    for (bool goes_on = true; goes_on;) {
      const auto bits = static_cast<int>(value & (kGoesOnBit - 1));
      value >>= kBitsPerLetter;
      goes_on = value != ((bits & kSignBit) != 0 ? -1 : 0);
      text.push_back(static_cast<char>('0' + bits + (goes_on ? kGoesOnBit : 0)));
    }
  }
  return text;
}

std::vector<std::uint32_t> Unpacked(std::string_view text) {
  constexpr int kMaxShift = 35;
  constexpr const char* kDamaged = "its mask's counts are damaged";
  std::vector<std::uint32_t> lengths;
  std::int64_t value = 0;
  int shift = 0;
  for (const char letter : text) {
    const int bits = letter - '0';
    if (bits < 0 || bits >= 2 * kGoesOnBit || shift > kMaxShift) throw InputError(kDamaged);
    value += std::int64_t{bits & (kGoesOnBit - 1)} << shift;
    shift += kBitsPerLetter;
    if ((bits & kGoesOnBit) != 0) continue;
    if ((bits & kSignBit) != 0) value -= std::int64_t{1} << shift;
    if (lengths.size() > 2) value += lengths[lengths.size() - 2];
    if (value < 0 || value > UINT32_MAX) throw InputError(kDamaged);
    lengths.push_back(std::exchange(value, 0));
    shift = 0;
  }
  if (shift > 0) throw InputError(kDamaged);
  return lengths;
}

}  // namespace stillmap::labels
