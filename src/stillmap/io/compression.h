#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace stillmap {

// One frame, with a checksum.
std::string CompressWithZstd(std::string_view plain);

enum class Codec : std::uint8_t { kBzip2, kLz4, kZstd };

inline constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

// Hands what it can decode to `take`, piece by piece, until that returns false. `more` gives the
// input, and then nothing. Returns whether the input was sound and whole.
bool Decompress(Codec codec, const std::function<std::string_view()>& more,
                const std::function<bool(std::string_view)>& take);

// Likewise, into `output`, which ends at `max_bytes`. Memory grows with what is really there.
bool Decompress(Codec codec, std::string_view input, std::size_t max_bytes, std::string& output);

}  // namespace stillmap
