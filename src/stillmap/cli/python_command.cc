#include "stillmap/cli/python_command.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <vector>

#include "stillmap/core/error.h"
#include "stillmap/io/child_process.h"

namespace stillmap {

void RunPythonModule(const std::string& module, std::span<char* const> arguments) {
  // The working folder is taken off the path, so that no file there passes for a module.
  constexpr const char* kStarter = R"(import importlib.util, runpy, sys
sys.path[:] = filter(None, sys.path)
if importlib.util.find_spec("stillmap") is None:
    print(f"error: this command needs Stillmap's Python package, which {sys.executable} lacks. "
          "Run `pip install .` in Stillmap's source.", file=sys.stderr)
    sys.exit(2)
runpy.run_module(sys.argv.pop(1), run_name="__main__"))";
  std::vector<std::string> words = {PythonProgram(), "-c", kStarter, module};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  // So that a module that runs commands runs this very program.
  setenv("STILLMAP_PROGRAM", std::filesystem::read_symlink("/proc/self/exe").c_str(), 1);
  execvp(pointers[0], pointers.data());
  throw InputError(fmt::format("this command needs Python, but {} cannot be started: {}.", words[0],
                               std::strerror(errno)));
}

}  // namespace stillmap
