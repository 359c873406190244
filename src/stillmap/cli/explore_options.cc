#include "stillmap/cli/explore_options.h"

#include "stillmap/cli/sim_options.h"
#include "stillmap/robot/choices.h"

namespace stillmap {

CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments) {
  constexpr int kMaxPeople = 200;
  CLI::App& explore =
      *app.add_subcommand("explore", "Let a robot map an unknown building by itself");
  explore
      .add_option("SCENARIO", arguments.scenario,
                  "A YAML file, or a preset such as house or cafe. Or `ros`, for a ROS 2 robot")
      ->required()
      ->type_name("");
  explore.add_option("-o,--output", arguments.output, "The folder for the results")
      ->required()
      ->type_name("DIR");
  AddStagingFlags(explore, arguments.staging);
  explore.add_option("--people", arguments.people, "So many walk about, as the group `people`")
      ->check(CLI::Range(0, kMaxPeople).description(""))
      ->type_name("N");
  AddParsed(explore, "--method", arguments.method, robot::MethodNamed,
            "One of " + robot::ListMethods() + ". Default: full")
      ->type_name("NAME");
  AddParsed(explore, "--levels", arguments.levels, robot::LevelsNamed,
            "In place of the method's: 1 plans headings, 2 refines them, 3 keeps features in view")
      ->type_name("1,2,3|none");
  AddPlatform(explore, arguments.platform);
  explore.add_flag("--unmerged", arguments.unmerged,
                   "Take the pan joint's encoder as exact, and leave out the head's gyroscope");
  AddCommonOptions(explore, arguments.threads, arguments.json);
  explore.footer("Example:\n  stillmap explore house -o out --seed 7 --people 6");
  return &explore;
}

}  // namespace stillmap
