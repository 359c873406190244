#pragma once

#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/image_aligner.h"
#include "stillmap/imaging/image_kernels.h"
#include "stillmap/optim/two_view.h"
#include "stillmap/visual/depth/depth_source.h"

namespace stillmap {

// Follows the corners of one frame through the next ones, until the camera has moved far enough to
// place them. A camera that stands or only turns waits for ever, whatever moves in front of it.
class TwoViewStart {
 public:
  explicit TwoViewStart(const Grid& grid);

  // `view` must follow the last one given, and have the surfaces of a wall.
  void Add(const View& view);
  void Forget();

  // In the last view, with a median depth of LandmarkSurface::kUsualDepth. Empty while it waits.
  std::span<const PlacedCorner> corners() const { return placed_; }
  // In which the camera has travelled to place them, in its own axes.
  const Eigen::Vector3d& direction() const { return direction_; }
  bool has_followed() const { return views_ > 0; }
  // Of the grid. From there down, the view moves with the camera.
  std::optional<int> first_row_of_body() const { return first_row_of_body_; }

 private:
  struct Track {
    Eigen::Vector2d first_pixel;
    Eigen::Vector2d pixel;
    Eigen::Vector2d drift = Eigen::Vector2d::Zero();  // The last flow that no turn explained.
    // In two views on the way, the older first.
    std::array<Eigen::Vector2d, 2> passed = {first_pixel, first_pixel};
  };

  void BeginWith(const View& view);
  void Follow(const View& view);
  bool IsUsable(const View& view, const Eigen::Vector2d& pixel) const;
  void Fit();
  bool HasParallax() const;
  void Place(const Pose& last_from_first);
  double PixelRadians() const;

  const Grid& grid_;
  ImageAligner aligner_;
  CornerStrength strength_;
  Image<float> ignored_;
  Pyramid first_;
  Pyramid previous_;
  std::size_t first_count_ = 0;
  int views_ = 0;  // Since the first.
  int next_passed_view_ = 0;
  std::optional<int> first_row_of_body_;
  std::vector<Track> tracks_;
  std::vector<BearingPair> pairs_;  // One for each track.
  Eigen::Matrix3d turn_;            // From the first view.
  Pose last_step_;
  Eigen::Vector3d direction_ = Eigen::Vector3d::Zero();
  std::vector<PlacedCorner> placed_;
};

}  // namespace stillmap
