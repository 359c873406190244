#include <fmt/format.h>

#include <climits>

#include "stillmap/cli/commands.h"
#include "stillmap/dataset/plan.h"
#include "stillmap/robot/choices.h"
#include "stillmap/sim/scenario/presets.h"
#include "stillmap/sim/scenario/units.h"

namespace stillmap {
namespace {

using sim::Quantity;

auto Within(Quantity quantity, double low, double high) {
  return [=](const std::string& text) {
    try {
      const double value = sim::ParseQuantity(text, quantity);
      if (value >= low && value <= high) return value;
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}.", error.what()));
    }
    throw InputError(fmt::format("expected {} to {}.", sim::FormatQuantity(low, quantity),
                                 sim::FormatQuantity(high, quantity)));
  };
}

void AddAssets(CLI::App& command, std::string& assets) {
  AddValue(command, "--assets", "DIR", assets,
           "Where models and textures are. Default: beside the YAML file")
      ->check(CLI::ExistingDirectory.description(""));
}

void AddStagingOptions(CLI::App& command, std::optional<double>& duration, std::string& assets) {
  AddParsed(command, "--duration", "SECONDS", duration, Within(Quantity::kTime, 0.01, 3600),
            "In place of the scenario's");
  AddAssets(command, assets);
}

void AddSeed(CLI::App& command, std::optional<int>& seed, const std::string& description) {
  AddCount(command, "--seed", seed, 0, INT_MAX, description);
}

CLI::App& AddAction(CLI::App& sim, SimAction action, const std::string& name,
                    const std::string& description, SimArguments& arguments) {
  CLI::App& command = *sim.add_subcommand(name, description);
  const bool is_run = action == SimAction::kRun;
  AddInput(command, is_run ? "SCENARIO" : "RECORDING", arguments.input,
           is_run ? "A YAML file, or one of the presets " + sim::ListPresets()
                  : "A folder that `sim run` or `sim replay` made");
  AddOutputFolder(command, arguments.output,
                  "The folder for the recording. The same command resumes there");
  command.add_flag("--mcap", arguments.mcap, "Also write DIR/recording.mcap, a ROS 2 bag");
  command.add_flag("--kitti", arguments.kitti, "Also write the true poses in KITTI's format");
  command.callback([&arguments, action] { arguments.action = action; });
  return command;
}

void AddSimRun(CLI::App& sim, SimArguments& arguments) {
  CLI::App& run =
      AddAction(sim, SimAction::kRun, "run", "Make a recording with exact ground truth", arguments);
  AddSeed(run, arguments.seed, "In place of the scenario's. Each gives another world");
  AddStagingOptions(run, arguments.duration, arguments.assets);
  FinishCommand(run, arguments, "sim run d -o flat --seed 7 --duration 10");
}

void AddReplay(CLI::App& sim, SimArguments& arguments) {
  CLI::App& replay =
      AddAction(sim, SimAction::kReplay, "replay", "Repeat an experiment, with changes", arguments);
  AddValue(replay, "--hide", "NAME", arguments.hidden,
           "Leave out a group or a robot, or all \"movers\". May be repeated")
      ->allow_extra_args(false);
  AddValue(replay, "--changes", "FILE", arguments.changes,
           "Scenario keys that add movers or sensors, or change the light");
  AddChoice(replay, "--control", arguments.control, {"teleport", "controller", "both"},
            "Set the logged states (the default), send the logged setpoints, or both");
  AddStagingOptions(replay, arguments.duration, arguments.assets);
  FinishCommand(replay, arguments, "sim replay flat -o empty_flat --hide movers");
}

void AddDegrade(CLI::App& sim, SimArguments& arguments) {
  CLI::App& degrade =
      AddAction(sim, SimAction::kDegrade, "degrade", "Add the faults of real sensors", arguments);
  sim::Degradation& degradation = arguments.degradation;
  AddSeed(degrade, arguments.seed, "Each draws other noise. Default: 1");
  AddChoice(degrade, "--imu-noise", degradation.imu, {"none", "normal", "uniform"},
            "Noise and drift, with the bias at the start drawn so. Default: normal");
  AddChoice(degrade, "--depth-noise", degradation.depth, {"none", "realsense", "kinect"},
            "Default: realsense");
  degrade
      .add_option_function<std::vector<std::string>>(
          "--depth-polynomial",
          [&degradation](const std::vector<std::string>& texts) {
            degradation.depth = sim::DepthNoiseModel::kPolynomial;
            std::ranges::transform(texts, degradation.depth_polynomial.begin(),
                                   Within(Quantity::kPlain, -10, 10));
          },
          "Depth noise as cubics in the depth: the mean, then the standard deviation")
      ->delimiter(',')
      ->expected(static_cast<int>(degradation.depth_polynomial.size()))
      ->excludes("--depth-noise")
      ->type_name("m0,m1,m2,m3,s0,s1,s2,s3");
  AddParsed(degrade, "--max-depth", "METRES", degradation.max_depth,
            Within(Quantity::kLength, 0, 1000), "Default: 3.5; 0 for no limit");
  AddParsed(degrade, "--exposure", "SECONDS", degradation.exposure, Within(Quantity::kTime, 0, 0.2),
            "For motion blur. Default: 0.02");
  AddParsed(degrade, "--readout", "SECONDS", degradation.readout, Within(Quantity::kTime, 0, 0.1),
            "The rolling shutter's mean. Default: 0.015; 0 for a global shutter");
  AddParsed(degrade, "--readout-spread", "SECONDS", arguments.readout_spread,
            Within(Quantity::kTime, 0, 0.1),
            "Its standard deviation from frame to frame. Default: 0.4 of the mean");
  AddParsed(degrade, "--drop", "SHARE", degradation.drop, Within(Quantity::kShare, 0, 0.9),
            "The share of frames and IMU samples that are lost. Default: 0");
  degrade.add_flag("--retrace", degradation.retrace,
                   "Render the colour again, so that movers blur too. Slower");
  FinishCommand(degrade, arguments, "sim degrade flat -o noisy_flat --max-depth 5");
}

void AddDataset(CLI::App& sim, DatasetArguments& arguments) {
  CLI::App& command = *sim.add_subcommand("dataset", "Render labelled images for training");
  AddInput(command, "SCENARIO", arguments.scenario,
           "A YAML file, or a preset such as people or herd");
  AddOutputFolder(command, arguments.output,
                  "The folder for the data set. The same command resumes there");
  AddCount(command, "--images", arguments.images, 1, dataset::Plan::kMaxImages,
           "In all. About a fifth are for validation")
      ->required();
  AddSeed(command, arguments.seed, "In place of the scenario's. Each gives other worlds");
  AddAssets(command, arguments.assets);
  AddValue(command, "--scheduler", "ADDRESS", arguments.scheduler,
           "Render the worlds on a Dask cluster");
  FinishCommand(command, arguments, "sim dataset people -o people_set --images 20");
}

}  // namespace

void AddStagingFlags(CLI::App& command, StagingFlags& flags) {
  AddSeed(command, flags.seed, "In place of the scenario's. Each gives another world");
  AddStagingOptions(command, flags.duration, flags.assets);
}

void AddPlatform(CLI::App& command, std::optional<robot::Platform>& platform) {
  AddParsed(command, "--platform", "omni|hh|oc|y0|differential", platform, robot::PlatformNamed,
            "The joints that an omni robot uses. Default: omni, with a fixed camera");
}

CLI::App* AddSim(CLI::App& app, SimArguments& arguments) {
  CLI::App& sim = *app.add_subcommand(
      "sim", "Make, replay and degrade simulated recordings; export training sets");
  sim.require_subcommand(0, 1);
  sim.footer("Example:\n  stillmap sim run d -o flat --seed 7 --duration 10");
  AddSimRun(sim, arguments);
  AddReplay(sim, arguments);
  AddDegrade(sim, arguments);
  AddDataset(sim, arguments.dataset);
  sim.add_subcommand("ros", "Run a scenario's robots live, as a ROS 2 node");
  return &sim;
}

}  // namespace stillmap
