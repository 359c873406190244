#include "stillmap/cli/command_line.h"

#include <fmt/core.h>

#include <csignal>
#include <cstdio>

#include "stillmap/app/bench_command.h"
#include "stillmap/app/eval_command.h"
#include "stillmap/app/info/info_command.h"
#include "stillmap/app/objects_command.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/cli/commands.h"
#include "stillmap/cli/options.h"
#include "stillmap/cli/python_command.h"
#include "stillmap/cli/run_flags.h"
#include "stillmap/core/error.h"
#include "stillmap/io/folder.h"
#include "stillmap/suite/job.h"

namespace stillmap {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

suite::FlagRules RulesOfRun() {
  return {ReadRunFlags, [](const RunFlags& flags) { return ParseRunFlags(flags).sensor; },
          SensorFlagNames()};
}

CLI::App* AddEval(CLI::App& app, EvalArguments& arguments) {
  CLI::App& eval =
      *app.add_subcommand("eval", "Score a trajectory, or detections, against the truth");
  AddInput(eval, "REFERENCE", arguments.reference,
           "True poses: a TUM, KITTI, EuRoC or g2o file, or a bag. Or a COCO or YOLO data set");
  AddInput(eval, "ESTIMATE", arguments.estimate,
           "Estimated poses, in any of those formats. Or COCO results");
  AddValue(eval, "--reference-topic", "TOPIC|/tf:PARENT.CHILD", arguments.reference_topic,
           "Where the bag has several trajectories");
  AddValue(eval, "--estimate-topic", "TOPIC|/tf:PARENT.CHILD", arguments.estimate_topic,
           "Likewise");
  AddParsed(eval, "--align", "se3|sim3|none", arguments.options.alignment, ParseAlignment,
            "Rigidly (the default), with scale, or not at all");
  AddParsed(eval, "--max-time-difference", "SECONDS", arguments.options.max_time_difference,
            ParseDuration, "Between paired poses. Default: 0.02");
  AddParsed(eval, "--time-offset", "SECONDS", arguments.options.time_offset, ParseOffset,
            "Added to the estimate's times");
  AddValue(eval, "--report", "[PATH]", arguments.report,
           "Write a page of plots: to a file that ends in .html, or as report.html into a "
           "folder, by default this one")
      ->expected(0, 1)
      ->default_str(".");
  AddValue(eval, "--max-detections", "N", arguments.max_detections,
           "Of a class in an image. Default: 100, as in COCO")
      ->check(CLI::PositiveNumber.description(""));
  FinishCommand(eval, arguments, "eval rgbd_bonn_crowd/groundtruth.txt out/trajectory.txt");
  return &eval;
}

void EvalEither(const CLI::App& parsed, const EvalArguments& arguments) {
  const bool is_of_detections = HasExtension(arguments.estimate, {".json"});
  for (const std::string flag :
       {"--reference-topic", "--estimate-topic", "--align", "--max-time-difference",
        "--time-offset", "--report", "--max-detections"}) {
    if (parsed.count(flag) == 0 || is_of_detections == (flag == "--max-detections")) continue;
    throw InputError(
        fmt::format("{} is not for {}.", flag, is_of_detections ? "detections" : "trajectories"));
  }
  (is_of_detections ? EvalDetections : Eval)(arguments);
}

CLI::App* AddInfo(CLI::App& app, InfoArguments& arguments) {
  CLI::App& info = *app.add_subcommand("info", "Say what an input holds, and how it will be read");
  AddInput(info, "INPUT", arguments.input,
           "A recording, calibration, trajectory, point cloud, map or graph of places");
  AddSensorOptions(info, arguments.sensor);
  FinishCommand(info, arguments, "info my.bag");
  return &info;
}

CLI::App* AddObjects(CLI::App& app, ObjectsArguments& arguments) {
  CLI::App& objects = *app.add_subcommand("objects", "List, rename or delete a map's objects");
  AddInput(objects, "MAP", arguments.map, "A map file");
  AddValue(objects, "--rename", "NAME NEW_NAME", arguments.renamed, "It may be given several times")
      ->allow_extra_args(false);
  AddValue(objects, "--delete", "NAME", arguments.deleted, "Likewise")->allow_extra_args(false);
  AddValue(objects, "-o,--output", "FILE", arguments.output, "Also write the list as YAML");
  FinishCommand(objects, arguments, "objects out/map.stillmap --rename chair_1 \"my chair\"");
  return &objects;
}

CLI::App* AddBench(CLI::App& app, BenchArguments& arguments) {
  constexpr int kMaxJobs = 256;
  CLI::App& bench =
      *app.add_subcommand("bench", "Run methods on recordings under conditions, and compare them");
  AddInput(bench, "SUITE", arguments.suite, "A YAML file");
  AddOutputFolder(bench, arguments.output,
                  "The folder for the results. The same command resumes there");
  AddValue(bench, "--only", "NAME,...", arguments.only,
           "Of the methods, recordings or conditions. A kind with no name here stays whole")
      ->delimiter(',')
      ->allow_extra_args(false);
  AddValue(bench, "--scheduler", "ADDRESS", arguments.scheduler, "Run the jobs on a Dask cluster");
  AddCount(bench, "--jobs", arguments.jobs, 1, kMaxJobs,
           "So many at once on this machine, which skews times")
      ->excludes("--scheduler");
  AddCommonOptions(bench, arguments.threads, arguments.json);
  bench.get_option("--threads")->description("For each job. Default: its share of its machine");
  arguments.threads = 0;
  bench.footer("Example:\n  stillmap bench examples/suites/quick.yaml -o results");
  return &bench;
}

// Their arguments, --help too, are Python's to parse.
void DispatchToPython(std::span<char* const> words) {
  const auto is = [&](std::size_t i, std::string_view word) {
    return i < words.size() && words[i] == word;
  };
  if (is(1, "ros")) RunPythonModule("stillmap._ros.slam_node", words.subspan(2));
  if (is(1, "train")) RunPythonModule("stillmap._train.command", words.subspan(2));
  if (is(1, "sim") && is(2, "ros")) RunPythonModule("stillmap._ros.sim_node", words.subspan(3));
  if (is(1, "locate") && is(2, "train")) {
    RunPythonModule("stillmap._locate.train", words.subspan(3));
  }
  if (is(1, "explore") && is(2, "ros")) {
    RunPythonModule("stillmap._ros.explore_node", words.subspan(3));
  }
  if (is(1, "follow") && is(2, "ros")) {
    RunPythonModule("stillmap._ros.follow_node", words.subspan(3));
  }
}

int Dispatch(int argc, char** argv) {
  DispatchToPython({argv, argv + argc});
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (words == std::vector<std::string>{suite::kJobCommand}) {
    BenchJob(RulesOfRun());
    return 0;
  }
  if (words.size() == 3 && words[0] == kCheckedLabelsCommand) {
    PrintCheckedLabels(words[1], words[2]);
    return 0;
  }
  if (!words.empty() && words[0] == "run") {
    const std::vector<std::string> added = WordsFromConfig(words);
    words.insert(words.begin() + 1, added.begin(), added.end());
  }
  CLI::App app("Stillmap finds where a robot is, and maps what stays still.", "stillmap");
  app.set_version_flag("--version", "stillmap " STILLMAP_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Example:\n  stillmap run rgbd_bonn_crowd -o out");
  RunArguments run_arguments;
  EvalArguments eval_arguments;
  InfoArguments info_arguments;
  ObjectsArguments objects_arguments;
  SimArguments sim_arguments;
  BenchArguments bench_arguments;
  ExploreArguments explore_arguments;
  FollowArguments follow_arguments;
  FetchArguments fetch_arguments;
  LocateArguments locate_arguments;
  DetectArguments detect_arguments;
  const CLI::App* run = AddRun(app, run_arguments);
  const CLI::App* eval = AddEval(app, eval_arguments);
  const CLI::App* info = AddInfo(app, info_arguments);
  const CLI::App* objects = AddObjects(app, objects_arguments);
  const CLI::App* sim = AddSim(app, sim_arguments);
  const CLI::App* bench = AddBench(app, bench_arguments);
  const CLI::App* explore = AddExplore(app, explore_arguments);
  const CLI::App* follow = AddFollow(app, follow_arguments);
  const CLI::App* fetch = AddFetch(app, fetch_arguments);
  const CLI::App* locate = AddLocate(app, locate_arguments);
  app.add_subcommand("train", "Train a segmenter, a detector or a keypoint network");
  const CLI::App* detect = AddDetect(app, detect_arguments);
  app.add_subcommand("ros", "Track and map as a ROS 2 node");
  try {
    ParseWords(app, std::move(words));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  }

  const auto status = [](bool succeeded) { return succeeded ? 0 : kFailed; };
  if (run->parsed()) return status(Run(run_arguments));
  if (sim->got_subcommand("dataset")) return status(MakeDataset(sim_arguments.dataset));
  if (detect->parsed()) return status(Detect(detect_arguments));
  if (sim->parsed() && !sim->get_subcommands().empty()) return status(Simulate(sim_arguments));
  if (bench->parsed()) return status(Bench(bench_arguments, RulesOfRun()));
  if (explore->parsed()) return status(Explore(explore_arguments));
  if (follow->parsed()) return status(Follow(*follow, follow_arguments));
  if (fetch->parsed()) return status(Fetch(fetch_arguments));
  if (locate->parsed() && !locate->get_subcommands().empty()) {
    return status(Locate(*locate, locate_arguments));
  }
  if (eval->parsed()) EvalEither(*eval, eval_arguments);
  if (info->parsed()) Info(info_arguments);
  if (objects->parsed()) Objects(objects_arguments);
  if (eval->parsed() || info->parsed() || objects->parsed()) return 0;
  fmt::print(stderr, "{}", app.help());
  return kBadInput;
}

}  // namespace

int RunCommandLine(int argc, char** argv) {
  // A limit on the size of files is then an error like a full disk, not the program's death.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const int status = Dispatch(argc, argv);
    if (std::fflush(stdout) != 0) throw std::runtime_error("standard output cannot be written.");
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailed;
  }
}

}  // namespace stillmap
