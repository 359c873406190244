#include "stillmap/cli/fetch_options.h"

#include "stillmap/cli/sim_options.h"

namespace stillmap {

CLI::App* AddFetch(CLI::App& app, FetchArguments& arguments) {
  CLI::App& fetch =
      *app.add_subcommand("fetch", "Let a simulated robot map a building's objects, and bring one");
  fetch.add_option("NAME", arguments.name, "Of an object, such as cup_2, or of its class")
      ->required()
      ->type_name("");
  fetch.add_option("-o,--output", arguments.output, "The folder for the results")
      ->required()
      ->type_name("DIR");
  fetch.add_option("--scenario", arguments.scenario, "A YAML file, or a preset. Default: errand")
      ->type_name("SCENARIO");
  AddStagingFlags(fetch, arguments.staging);
  fetch
      .add_option("--segmenter", arguments.segmenter,
                  "A YOLO network as an ONNX file. Default: the simulator's true masks")
      ->type_name("MODEL");
  fetch.add_flag("--take-away", arguments.takes_it_away,
                 "The object goes once it has been mapped, to see the robot abort");
  AddCommonOptions(fetch, arguments.threads, arguments.json);
  fetch.footer("Example:\n  stillmap fetch bottle -o out --seed 7");
  return &fetch;
}

}  // namespace stillmap
