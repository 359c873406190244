#include "module.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/eval/score.h"
#include "stillmap/io/bag/bag_trajectory.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/file.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap::python {
namespace {

nb::tuple ReadPoses(const std::filesystem::path& path, const std::string& topic) {
  std::vector<std::string> warnings;
  const Trajectory trajectory =
      WithoutGil([&] { return ReadAnyTrajectory(path, topic, "topic", warnings); });
  return nb::make_tuple(TupleOf(trajectory), ListOf(warnings));
}

nb::tuple Evaluate(const Trajectory& reference, const Trajectory& estimate, const FrameLog* log,
                   const std::string& align, double max_time_difference, double time_offset) {
  const ScoreOptions options{WithOrigin("align", [&] { return ParseAlignment(align); }),
                             FromSeconds(max_time_difference), FromSeconds(time_offset)};
  const Score score = WithoutGil([&] {
    return ScoreTrajectory(reference, estimate,
                           log != nullptr ? log->frames : std::vector<FrameStatus>(), options);
  });
  const std::optional<PoseErrors>& steps = score.per_frame;
  nb::dict fields;
  fields["ate_rmse"] = score.absolute.metres.rmse;
  fields["ate_max"] = score.absolute.metres.max;
  fields["ate_rot_rmse"] = score.absolute.degrees.rmse;
  fields["rpe_trans_rmse"] = steps ? std::optional(steps->metres.rmse) : std::nullopt;
  fields["rpe_rot_rmse"] = steps ? std::optional(steps->degrees.rmse) : std::nullopt;
  fields["tracking_rate"] = score.tracking_rate;
  fields["atr"] = score.Atr();
  fields["matched"] = score.matched;
  fields["scale"] = score.alignment.scale;
  return nb::make_tuple(fields, ListOf(score.warnings));
}

}  // namespace

void BindEvaluation(nb::module_& module) {
  nb::class_<Trajectory>(module, "Trajectory")
      .def("__init__",
           [](Trajectory* self, const Input<std::int64_t, -1>& times,
              const Input<double, -1, 4, 4>& poses, bool has_clock) {
             new (self) Trajectory{TrajectoryOf(times, poses).poses, has_clock};
           })
      .def("write", [](const Trajectory& self, const std::filesystem::path& path) {
        WithoutGil([&] {
          PrepareOutputFile(path);
          WriteTumTrajectory(path, self);
        });
      });
  module.def("read_trajectory", &ReadPoses);
  module.def("evaluate", &Evaluate, nb::arg("reference"), nb::arg("estimate"),
             nb::arg("log").none(), nb::arg("align"), nb::arg("max_time_difference"),
             nb::arg("time_offset"));
}

}  // namespace stillmap::python
