#include "stillmap/sim/scenario/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "stillmap/core/error.h"

namespace stillmap::sim {
namespace {

Limits Whole(int low, int high) {
  return {Quantity::kPlain, static_cast<double>(low), static_cast<double>(high)};
}

}  // namespace

void Fields::Require(bool holds, std::string_view key, std::string_view cause) const {
  if (holds) return;
  const std::string origin = Origin(key);
  throw InputError(fmt::format("{}{}{}: {}.", origin, origin.empty() ? "" : ": ", key, cause));
}

std::optional<std::vector<double>> Fields::ExchangeNumbers(std::string_view key,
                                                           std::span<const double> current,
                                                           bool is_list, const Limits& limits) {
  Words words;
  for (const double value : current) words.push_back(FormatQuantity(value, limits.quantity));
  const std::optional<Words> found = Exchange(key, words, is_list);
  if (!found) return std::nullopt;
  std::vector<double> values;
  for (const std::string& word : *found) {
    try {
      values.push_back(ParseQuantity(word, limits.quantity));
    } catch (const InputError& error) {
      Require(false, key, error.what());
    }
    Require(values.back() >= limits.low && values.back() <= limits.high, key,
            fmt::format("{} is outside the limits of {} to {}", word,
                        FormatQuantity(limits.low, limits.quantity),
                        FormatQuantity(limits.high, limits.quantity)));
  }
  return values;
}

void Fields::Number(std::string_view key, double& value, const Limits& limits) {
  if (const auto found = ExchangeNumbers(key, {&value, 1}, false, limits)) value = found->front();
}

void Fields::Numbers(std::string_view key, std::span<double> values, const Limits& limits) {
  const auto found = ExchangeNumbers(key, values, true, limits);
  if (!found) return;
  Require(found->size() == values.size(), key,
          fmt::format("expected a list of {} numbers, but found {}", values.size(), found->size()));
  std::ranges::copy(*found, values.begin());
}

void Fields::OptionalNumbers(std::string_view key, std::vector<double>& values, std::size_t count,
                             const Limits& limits) {
  const auto found = ExchangeNumbers(key, values, true, limits);
  if (!found) return;
  Require(found->empty() || found->size() == count, key,
          fmt::format("expected a list of {} numbers, but found {}", count, found->size()));
  values = *found;
}

void Fields::Interval(std::string_view key, std::array<double, 2>& values, const Limits& limits) {
  const auto found = ExchangeNumbers(key, values, true, limits);
  if (!found) return;
  Require(!found->empty() && found->size() <= 2 && found->front() <= found->back(), key,
          "expected one number, or [low, high]");
  values = {found->front(), found->back()};
}

void Fields::RequireWhole(std::string_view key, std::span<const double> values) const {
  for (const double value : values) {
    Require(value == std::round(value), key, "expected a whole number");
  }
}

void Fields::Integer(std::string_view key, int& value, int low, int high) {
  double number = value;
  Number(key, number, Whole(low, high));
  RequireWhole(key, {&number, 1});
  value = static_cast<int>(number);
}

void Fields::Integers(std::string_view key, std::array<int, 2>& values, int low, int high) {
  std::array<double, 2> numbers{1.0 * values[0], 1.0 * values[1]};
  Numbers(key, numbers, Whole(low, high));
  RequireWhole(key, numbers);
  values = {static_cast<int>(numbers[0]), static_cast<int>(numbers[1])};
}

void Fields::IntegerInterval(std::string_view key, std::array<int, 2>& values, int low, int high) {
  std::array<double, 2> numbers{1.0 * values[0], 1.0 * values[1]};
  Interval(key, numbers, Whole(low, high));
  RequireWhole(key, numbers);
  values = {static_cast<int>(numbers[0]), static_cast<int>(numbers[1])};
}

void Fields::Flag(std::string_view key, bool& value) {
  // The spellings of YAML 1.1, in pairs.
  constexpr auto kNames =
      std::to_array<std::string_view>({"false", "true", "no", "yes", "off", "on"});
  value = ChoiceIndex(key, static_cast<int>(value), kNames) % 2 == 1;
}

void Fields::Text(std::string_view key, std::string& value) {
  if (const auto found = Exchange(key, {value}, false)) value = found->front();
}

void Fields::Texts(std::string_view key, std::vector<std::string>& values) {
  if (const auto found = Exchange(key, values, true)) values = *found;
}

void Fields::Asset(std::string_view key, std::string& path) {
  const std::string before = path;
  Text(key, path);
  if (path != before && !path.empty()) CheckAsset(key, path);
}

void Fields::Assets(std::string_view key, std::vector<std::string>& paths) {
  const auto found = Exchange(key, paths, true);
  if (!found) return;
  paths = *found;
  for (const std::string& path : paths) CheckAsset(key, path);
}

int Fields::ChoiceIndex(std::string_view key, int index, std::span<const std::string_view> names) {
  const auto found = Exchange(key, {std::string(names[index])}, false);
  if (!found) return index;
  const auto same_letter = [](unsigned char a, unsigned char b) { return std::tolower(a) == b; };
  const auto match = std::ranges::find_if(names, [&](std::string_view name) {
    return std::ranges::equal(found->front(), name, same_letter);
  });
  Require(
      match != names.end(), key,
      fmt::format("\"{}\" is not one of {}", found->front().substr(0, 40), fmt::join(names, ", ")));
  return static_cast<int>(match - names.begin());
}

}  // namespace stillmap::sim
