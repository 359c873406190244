#include "stillmap/cli/command_line.h"

int main(int argc, char** argv) { return stillmap::RunCommandLine(argc, argv); }
