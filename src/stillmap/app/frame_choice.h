#pragma once

#include <string>
#include <vector>

#include "stillmap/app/setting_text.h"

namespace stillmap {

// By --frames and --stride. Throws InputError if that leaves none.
std::vector<std::size_t> ChosenFrames(const FrameRange& frames, std::size_t stride,
                                      const std::string& input, std::size_t count);

// Counts them, and names the first few.
void NoteSkipped(std::string_view what, const std::string& cause, int& count);
void WarnOfMoreSkipped(std::string_view what, int count);

}  // namespace stillmap
