#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace stillmap {

// Takes a number, which may have a plus sign, off the start of a text. Nothing if there is none, or
// if it does not fit the type.
template <typename Number>
std::optional<Number> TakeNumber(std::string_view& text) {
  Number value{};
  const auto [end, error] =
      std::from_chars(text.begin() + (text.starts_with('+') ? 1 : 0), text.end(), value);
  if (error != std::errc()) return std::nullopt;
  text = {end, text.end()};
  return value;
}

// Nothing unless the whole text is one.
template <typename Number>
std::optional<Number> NumberIn(std::string_view text) {
  const std::optional<Number> value = TakeNumber<Number>(text);
  return text.empty() ? value : std::nullopt;
}

}  // namespace stillmap
