#include "stillmap/visual/depth/rectifier.h"

#include <cmath>
#include <cstring>
#include <numbers>

#include "stillmap/core/error.h"

namespace stillmap {

Rectifier::Rectifier(const Grid& grid, const RightCamera& right, int level, int margin)
    : level_(level),
      margin_(margin),
      baseline_(right.right_from_left.translation.norm()),
      step_radians_(LevelScale(level) / grid.camera().intrinsics().fx) {
  const Eigen::Vector3d along = right.right_from_left.Inverse().translation / baseline_;
  if (!(std::abs(along.z()) < 0.7 && right.right_from_left.rotation(2, 2) > 0.5)) {
    throw InputError(
        "by the calibration, the stereo cameras are not side by side and facing the same way.");
  }
  const Eigen::Vector3d down = Eigen::Vector3d::UnitZ().cross(along).normalized();
  rectified_from_left_ << along.transpose(), down.transpose(), along.cross(down).transpose();

  constexpr int kBorder = 4;
  first_angles_.setConstant(std::numbers::pi);
  Eigen::Array2d last = -first_angles_;
  for (int cell = 0; cell < grid.finer().size(); ++cell) {
    const Eigen::Array2d angles = AnglesOf(grid.finer().RayOf(cell));
    first_angles_ = first_angles_.min(angles - kBorder * step_radians_);
    last = last.max(angles + kBorder * step_radians_);
  }
  size_ = 2 * ((last - first_angles_) / step_radians_ / 2).ceil().cast<int>();
  left_ = MakeTaps(grid.camera(), Eigen::Matrix3d::Identity(), 0);
  right_ = MakeTaps(right.camera, right.right_from_left.rotation, margin);
}

Eigen::Array2d Rectifier::AnglesOf(const Eigen::Vector2d& ray) const {
  const Eigen::Vector3d d = rectified_from_left_ * ray.homogeneous();
  return {std::atan2(d.x(), d.tail<2>().norm()), std::atan2(d.y(), d.z())};
}

Eigen::Vector2d Rectifier::PlaceOf(const Eigen::Vector2d& ray) const {
  return (AnglesOf(ray) - first_angles_) / step_radians_;
}

// The tangents of a point's two columns differ by the baseline over its distance from that line.
Rectifier::Triangle Rectifier::TriangleOf(const Eigen::Vector2d& ray) const {
  const Eigen::Vector3d d = rectified_from_left_ * ray.homogeneous();
  const double away = d.tail<2>().norm();
  const double tangent = d.x() / away;
  return {static_cast<float>(tangent),
          static_cast<float>((1 + tangent * tangent) * away / baseline_)};
}

// A place just outside the image reads its edge, so that no false outline stands there.
[[gnu::flatten]] Image<Rectifier::Tap> Rectifier::MakeTaps(const Camera& camera,
                                                           const Eigen::Matrix3d& camera_from_left,
                                                           int margin) const {
  const Eigen::Matrix3d camera_from_rectified = camera_from_left * rectified_from_left_.transpose();
  const Eigen::Array2i source(camera.width() >> level_, camera.height() >> level_);
  const double reach = 3 * LevelScale(level_);
  Image<Tap> taps(size_.x() + 2 * margin, size_.y());
  const auto sine_and_cosine = [&](int axis, int steps) {
    const double angle = first_angles_[axis] + steps * step_radians_;
    return Eigen::Vector2d(std::sin(angle), std::cos(angle));
  };
  std::vector<Eigen::Vector2d> columns(taps.width());
  for (int x = 0; x < taps.width(); ++x) columns[x] = sine_and_cosine(0, x - margin);
  for (int y = 0; y < taps.height(); ++y) {
    const Eigen::Vector2d row = sine_and_cosine(1, y);
    for (int x = 0; x < taps.width(); ++x) {
      const Eigen::Vector3d direction(columns[x][0], columns[x][1] * row[0],
                                      columns[x][1] * row[1]);
      const std::optional<Eigen::Vector2d> pixel =
          camera.Project(camera_from_rectified * direction);
      if (!pixel || !camera.Contains(*pixel, -reach)) continue;
      const Eigen::Array2d at =
          ToLevel(*pixel, level_).array().max(0).min(source.cast<double>() - 1.001);
      const Eigen::Array2i whole = at.cast<int>();
      const Eigen::Array2i shares = (256 * (at - whole.cast<double>())).cast<int>();
      taps(x, y) = {whole.y() * source.x() + whole.x(), static_cast<std::uint8_t>(shares.x()),
                    static_cast<std::uint8_t>(shares.y())};
    }
  }
  return taps;
}

bool Rectifier::RightShows(int column, int row) const {
  constexpr int kClearance = 5;
  const auto shows = [&](int x) { return right_.Contains(x, row) && right_(x, row).index >= 0; };
  return shows(column + margin_ - kClearance) && shows(column + margin_ + kClearance);
}

void Rectifier::Resample(const GreyImage& source, const Image<Tap>& taps, GreyImage& image) {
  image.Resize(taps.width(), taps.height());
  const std::uint8_t* const pixels = source.row(0);
  const int stride = source.width();
  // The four pixels of each tap are fetched first, so that the blending is vectorised.
  constexpr int kStretch = 256;
  std::array<std::uint32_t, kStretch> squares{};
  for (int first = 0; first < taps.size(); first += kStretch) {
    const int count = std::min(kStretch, taps.size() - first);
    const Tap* const stretch = &taps[first];
    for (int i = 0; i < count; ++i) {
      const std::uint8_t* const p = pixels + std::max(stretch[i].index, 0);
      std::array<std::uint16_t, 2> rows{};
      std::memcpy(rows.data(), p, 2);
      std::memcpy(&rows[1], p + stride, 2);
      squares[i] = stretch[i].index < 0 ? 0 : rows[0] | rows[1] << 16U;
    }
    std::uint8_t* __restrict const out = &image[first];
    for (int i = 0; i < count; ++i) {
      const auto along = [&](int shift) -> std::uint16_t {
        const std::uint16_t right = stretch[i].right;
        return (squares[i] >> shift & 0xFF) * (256 - right) +
               (squares[i] >> (shift + 8) & 0xFF) * right;
      };
      const std::uint16_t down = stretch[i].down;
      out[i] = (along(0) * static_cast<std::uint16_t>(256 - down) + along(16) * down + 32768) >> 16;
    }
  }
}

void Rectifier::RectifyLeft(const Pyramid& pyramid, GreyImage& image) const {
  Resample(pyramid[level_], left_, image);
}

void Rectifier::RectifyRight(const Pyramid& pyramid, GreyImage& image) const {
  Resample(pyramid[level_], right_, image);
}

}  // namespace stillmap
