#pragma once

namespace stillmap {

// Returns the exit status: 0 done, 1 failed, 2 bad input or usage.
int RunCommandLine(int argc, char** argv);

}  // namespace stillmap
