#include "stillmap/io/recording/known_cameras.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

TEST(KnownCameras, GoByTheLastFolderAlone) {
  EXPECT_EQ(RecogniseCamera("/a/rgbd_dataset_freiburg1_xyz").value().intrinsics.fx, 517.3);
  EXPECT_EQ(RecogniseCamera("rgbd_dataset_freiburg2_desk/").value().intrinsics.fx, 520.9);
  EXPECT_EQ(
      RecogniseCamera("/rgbd_bonn/rgbd_dataset_freiburg3_walking_xyz/.").value().intrinsics.fx,
      535.4);
  EXPECT_EQ(RecogniseCamera("/freiburg1/rgbd_bonn_balloon").value().name, "Bonn RGB-D Dynamic");
  EXPECT_FALSE(RecogniseCamera("/rgbd_dataset_freiburg1_xyz/my_office"));
}

}  // namespace
}  // namespace stillmap::test
