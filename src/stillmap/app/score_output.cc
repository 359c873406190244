#include "stillmap/app/score_output.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/setting_text.h"

namespace stillmap {

Json ScoreAsJson(const Score& score, AlignmentKind alignment) {
  Json json = {{"ate_rmse", score.absolute.metres.rmse},
               {"ate_mean", score.absolute.metres.mean},
               {"ate_median", score.absolute.metres.median},
               {"ate_max", score.absolute.metres.max},
               {"ate_rot_rmse", score.absolute.degrees.rmse}};
  const auto add_relative = [&](std::string_view suffix, const std::optional<PoseErrors>& errors) {
    json[fmt::format("rpe_trans_rmse{}", suffix)] = errors ? Json(errors->metres.rmse) : Json();
    json[fmt::format("rpe_rot_rmse{}", suffix)] = errors ? Json(errors->degrees.rmse) : Json();
  };
  add_relative("", score.per_frame);
  add_relative("_per_second", score.per_second);
  add_relative("_per_metre", score.per_metre);
  json["drift_percent"] = score.drift ? Json(score.drift->percent) : Json();
  json["drift_degrees_per_100m"] = score.drift ? Json(score.drift->degrees_per_100_metres) : Json();
  json["slips"] = score.slips ? Json(*score.slips) : Json();
  json["tracking_rate"] = score.tracking_rate;
  json["tracking_rate_from"] = score.tracking_rate_from_frames ? "frames" : "time";
  json["atr"] = score.Atr();
  json["matched"] = score.matched;
  json["align"] = NameOf(alignment);
  json["scale"] = score.alignment.scale;
  return json;
}

std::string ScoreAsText(const Score& score, AlignmentKind alignment) {
  const ErrorStatistics& ate = score.absolute.metres;
  std::string text;
  const auto add = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:<16}{}\n", label, value);
  };
  const auto add_relative = [&](std::string_view label, const std::optional<PoseErrors>& errors) {
    if (!errors) return;
    add(label, fmt::format("{:.4f} m, {:.3f} deg", errors->metres.rmse, errors->degrees.rmse));
  };
  add("ATE", fmt::format("{:.4f} m (mean {:.4f}, median {:.4f}, max {:.4f})", ate.rmse, ate.mean,
                         ate.median, ate.max));
  add("Tracking rate",
      fmt::format("{:.3f} of {}", score.tracking_rate,
                  score.tracking_rate_from_frames ? "the frames" : "the reference's time"));
  if (score.slips) add("Slips", fmt::format("{} of {} poses", *score.slips, score.matched));
  add("ATR", fmt::format("{:.4f} m", score.Atr()));
  add("Rotation error", fmt::format("{:.3f} deg", score.absolute.degrees.rmse));
  add_relative("RPE per frame", score.per_frame);
  add_relative("RPE per second", score.per_second);
  add_relative("RPE per metre", score.per_metre);
  if (score.drift) {
    add("KITTI drift", fmt::format("{:.3f} %, {:.3f} deg per 100 m", score.drift->percent,
                                   score.drift->degrees_per_100_metres));
  }
  add("Matched", fmt::format("{} poses, alignment {}", score.matched, NameOf(alignment)));
  if (alignment == AlignmentKind::kSim3) add("Scale", fmt::format("{:.5f}", score.alignment.scale));
  return text;
}

void AddScore(const Score& score, Report& report) {
  report.score = &score;
  report.figures.insert(report.figures.end(),
                        {{"ATE", fmt::format("{:.2f} cm", 100 * score.absolute.metres.rmse)},
                         {"Tracking rate", fmt::format("{:.1f}%", 100 * score.tracking_rate)},
                         {"ATR", fmt::format("{:.2f} cm", 100 * score.Atr())}});
  report.warnings.insert(report.warnings.end(), score.warnings.begin(), score.warnings.end());
}

Json IntrinsicsAsJson(const Intrinsics& intrinsics) {
  Json values = {intrinsics.fx, intrinsics.fy, intrinsics.cx, intrinsics.cy};
  for (const double coefficient : intrinsics.Coefficients()) values.push_back(coefficient);
  return values;
}

std::string FormatJson(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace stillmap
