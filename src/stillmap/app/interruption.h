#pragma once

namespace stillmap {

// From now on Ctrl-C and SIGTERM are only noted, so that the program can write what it has.
void CatchInterruptions();
bool WasInterrupted();

}  // namespace stillmap
