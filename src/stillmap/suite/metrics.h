#pragma once

#include <array>

namespace stillmap::suite {

struct Metric {
  const char* key;
  const char* heading;
  bool is_cost;
  int digits;         // Decimals if positive, and else significant ones.
  double factor = 1;  // From the key's unit to the heading's.
};

inline constexpr std::array kMetrics = {
    Metric{"ate_rmse", "ATE, m", false, -3},
    Metric{"tracking_rate", "Tracking rate", false, 3},
    Metric{"slips", "Slips", false, 1},
    Metric{"atr", "ATR, m", false, -3},
    Metric{"ate_rot_rmse", "Rotation, °", false, -3},
    Metric{"rpe_trans_rmse", "RPE, m", false, -3},
    Metric{"rpe_rot_rmse", "RPE, °", false, -3},
    Metric{"error_percent", "Error, % of path", false, -2},
    Metric{"path_coverage", "Path coverage", false, 2},
    Metric{"time_coverage", "Time coverage", false, 2},
    Metric{"wall_seconds", "On the clock, s", true, -3},
    Metric{"cpu_seconds", "CPU, s", true, -3},
    Metric{"process_cpu_ms", "CPU a frame, ms", true, -3},
    Metric{"tracking_cpu_ms", "Without decoding, ms", true, -3},
    Metric{"yardsticks", "In yardsticks", true, 2},
    Metric{"yardstick_ms", "Yardstick, ms", true, -3},
    Metric{"peak_memory_mb", "Peak memory, MB", true, -3},
    Metric{"first_pose_seconds", "First pose, ms", true, -3, 1000},
    Metric{"latency_median_seconds", "Latency: median, ms", true, -3, 1000},
    Metric{"latency_p99_seconds", "99th percentile, ms", true, -3, 1000},
};

}  // namespace stillmap::suite
