#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "stillmap/core/error.h"

namespace stillmap {

static_assert(std::endian::native == std::endian::little);

// The message is the cause alone, for a caller that knows whose bytes they were.
class FormatError : public InputError {
 public:
  using InputError::InputError;
};

template <typename Number>
Number NumberFrom(const char* bytes, bool is_big_endian = false) {
  std::array<char, sizeof(Number)> copy;
  std::memcpy(copy.data(), bytes, copy.size());
  if (is_big_endian) std::ranges::reverse(copy);
  return std::bit_cast<Number>(copy);
}

template <typename... Values>
void AppendBytes(std::string& bytes, const Values&... values) {
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
}

// Takes values from the front of some bytes. Throws FormatError where they run out.
class ByteCursor {
 public:
  // Each number starts at a multiple of its size, or of `max_alignment` if that is less.
  explicit ByteCursor(std::string_view bytes, bool is_big_endian = false,
                      std::size_t max_alignment = 1)
      : bytes_(bytes), is_big_endian_(is_big_endian), max_alignment_(max_alignment) {}

  template <typename Number>
  Number Take() {
    TakeBytes((~position_ + 1) & (std::min(sizeof(Number), max_alignment_) - 1));
    return NumberFrom<Number>(&TakeBytes(sizeof(Number)).front(), is_big_endian_);
  }

  std::string_view TakeBytes(std::uint64_t count) {
    if (count > bytes_.size() - position_) throw FormatError("it is shorter than it claims");
    position_ += count;
    return bytes_.substr(position_ - count, count);
  }

  // After their number, in 32 bits.
  std::string_view TakeCounted() { return TakeBytes(Take<std::uint32_t>()); }

  std::string_view rest() const { return bytes_.substr(position_); }
  bool is_big_endian() const { return is_big_endian_; }

 private:
  std::string_view bytes_;
  bool is_big_endian_;
  std::size_t max_alignment_;
  std::size_t position_ = 0;
};

}  // namespace stillmap
