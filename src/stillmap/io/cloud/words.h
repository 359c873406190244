#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

// The text of PCD and PLY, which binary data may follow. Faults are FormatErrors.
namespace stillmap {

// Takes a line from the front of `text`, and splits it at blanks. False at the end.
bool TakeWords(std::string_view& text, std::vector<std::string_view>& words);

std::uint32_t CountOfWord(std::string_view word);

}  // namespace stillmap
