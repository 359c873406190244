#include "stillmap/map/submap_table.h"

#include "stillmap/imaging/range_kernels.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/map/map_columns.h"

namespace stillmap {

void WriteSubmap(KeyframeId keyframe, const Submap& submap, Database& database) {
  Statement row =
      database.Prepare("REPLACE INTO submaps VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
  // A blob is never empty.
  const std::array<SubmapPoint, 1> none = {{{.credit = -1}}};
  row.Integer(keyframe).Real(submap.voxel_metres);
  row.Blob(submap.points.empty() ? BytesOf(none) : BytesOf(submap.points));
  for (const float value : submap.ground.up) row.Real(value);
  row.Real(submap.ground.origin_height).Integer(submap.ground.was_seen ? 1 : 0);
  const auto& [viewpoint, first_row, centimetres] = submap.ranges;
  PutPose(viewpoint, row);
  row.Integer(first_row).Integer(centimetres.height()).Blob(EncodePng(centimetres)).Run();
}

std::shared_ptr<const Submap> TakeSubmap(Statement& row) {
  constexpr double kMaxGroundMetres = 1e4;
  auto submap = std::make_shared<Submap>();
  const double voxel = row.TakeReal();
  Expect(voxel >= 0.01 && voxel <= 10, "a submap's voxel size is invalid");
  submap->voxel_metres = static_cast<float>(voxel);
  submap->points = TakeArray<SubmapPoint>(row);
  const Eigen::Vector3d up = TakePoint(row);
  const double height = row.TakeReal();
  Expect(std::abs(up.norm() - 1) < 1e-3 && std::abs(height) < kMaxGroundMetres,
         "a submap's ground is invalid");
  submap->ground = {up.cast<float>(), static_cast<float>(height), row.TakeInteger(0, 1) == 1};
  RangeImage& ranges = submap->ranges;
  ranges.viewpoint = TakePose(row);
  ranges.first_row = static_cast<int>(row.TakeInteger(0, kRangeRows - 1));
  const auto rows = static_cast<int>(row.TakeInteger(1, kRangeRows - ranges.first_row));
  ranges.centimetres = DecodePng<std::uint16_t>("an image", row.TakeBlob(), kRangeColumns, rows);
  return submap;
}

}  // namespace stillmap
