#include "stillmap/dataset/example.h"

#include "stillmap/labels/overlay.h"

namespace stillmap::dataset {
namespace {

constexpr int kLeastMaskPixels = 16;
constexpr int kLeastSideForKeypoints = 30;

// Of pixels, both ends included.
std::vector<Eigen::AlignedBox2i> ExtentsOf(const Example& example) {
  std::vector<Eigen::AlignedBox2i> extents(example.things.size());
  for (int y = 0; y < example.owners.height(); ++y) {
    for (int x = 0; x < example.owners.width(); ++x) {
      if (const int owner = example.owners(x, y); owner > 0) {
        extents[owner - 1].extend(Eigen::Vector2i(x, y));
      }
    }
  }
  return extents;
}

}  // namespace

std::vector<labels::Label> LabelsOf(const Example& example, std::int64_t photo) {
  const Image<std::uint16_t>& owners = example.owners;
  const std::vector<Eigen::AlignedBox2i> extents = ExtentsOf(example);
  std::vector<labels::Label> found;
  for (int thing = 0; thing < std::ssize(extents); ++thing) {
    if (extents[thing].isEmpty()) continue;
    const Eigen::Vector2i corner = extents[thing].min();
    const Eigen::Array2i size = extents[thing].sizes().array() + 1;
    labels::MaskPatch patch{corner, {size.x(), size.y()}};
    for (int i = 0; i < patch.pixels.size(); ++i) {
      patch.pixels[i] =
          owners(corner.x() + i % size.x(), corner.y() + i / size.x()) == thing + 1 ? 1 : 0;
    }
    labels::Runs mask = RunsOf(patch, owners.width(), owners.height());
    const auto area = static_cast<double>(AreaOf(mask));
    if (area < kLeastMaskPixels) continue;
    std::vector<labels::Keypoint> keypoints = example.things[thing].keypoints;
    for (labels::Keypoint& point : keypoints) {
      const Eigen::Array2i pixel = point.place.array().floor().cast<int>();
      if (point.flag == labels::Keypoint::kUnlabelled || !owners.Contains(pixel.x(), pixel.y()) ||
          size.maxCoeff() <= kLeastSideForKeypoints) {
        point = {};
      } else if (patch.Covers(pixel.x(), pixel.y())) {
        point.flag = labels::Keypoint::kVisible;
      } else {
        point.is_in_sight = false;
      }
    }
    found.push_back({photo, example.things[thing].category, corner.cast<double>(),
                     size.cast<double>(), area, std::move(mask), std::move(keypoints)});
  }
  return found;
}

std::optional<Example> Enlarged(const Example& example, sim::Random& random) {
  // In an image that is 1920 pixels wide.
  constexpr float kLeastArea = 5000;
  constexpr float kMaxMargin = 150;
  const Eigen::Array2i size(example.image.width(), example.image.height());
  const float unit = size.x() / 1920.F;
  std::vector<Eigen::AlignedBox2i> large = ExtentsOf(example);
  std::erase_if(large, [&](const Eigen::AlignedBox2i& box) {
    return box.isEmpty() || box.volume() <= kLeastArea * unit * unit;
  });
  if (large.empty()) return std::nullopt;
  const Eigen::AlignedBox2f box = random.Pick(large).cast<float>();
  const auto margins = [&] {
    return Eigen::Array2f{random.Uniform(0, kMaxMargin * unit),
                          random.Uniform(0, kMaxMargin * unit)};
  };
  const Eigen::Array2f low = box.min().array() - margins();
  const Eigen::Array2f high = box.max().array() + 1 + margins();
  const Eigen::Array2f whole = size.cast<float>();
  const float share = std::min(((high - low) / whole).maxCoeff(), 1.F);
  const Eigen::Array2f corner = ((low + high - share * whole) / 2).min((1 - share) * whole).max(0);

  Example crop{labels::Resampled(example.image, {corner, corner + share * whole}, size),
               example.owners, example.things};
  for (int y = 0; y < size.y(); ++y) {
    for (int x = 0; x < size.x(); ++x) {
      const Eigen::Array2i source =
          (corner + share * Eigen::Array2f(x + 0.5F, y + 0.5F)).cast<int>().min(size - 1);
      crop.owners(x, y) = example.owners(source.x(), source.y());
    }
  }
  for (Example::Thing& thing : crop.things) {
    for (labels::Keypoint& point : thing.keypoints) {
      point.place = (point.place - corner.cast<double>().matrix()) / share;
    }
  }
  return crop;
}

}  // namespace stillmap::dataset
