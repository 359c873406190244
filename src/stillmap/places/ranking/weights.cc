#include "stillmap/places/ranking/weights.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/io/bytes.h"
#include "stillmap/io/file.h"

namespace stillmap::places {
namespace {

using nlohmann::json;

constexpr std::size_t kMaxWeightsBytes = std::size_t{32} << 20;
constexpr int kMaxWidth = 128;
constexpr int kMaxNesting = 5;
constexpr double kMaxWeight = 1000;

constexpr std::pair<std::string_view, std::string_view> kShipped[] = {
#include "weights.inc"
};

Eigen::VectorXf NumbersIn(const json& list, int count, const std::string& key) {
  const auto is_fit = [](const json& one) {
    return one.is_number() && std::abs(one.get<double>()) <= kMaxWeight;
  };
  if (!list.is_array() || std::ssize(list) != count ||
      !std::all_of(list.begin(), list.end(), is_fit)) {
    throw FormatError(fmt::format("{} must hold {} numbers from -1000 to 1000", key, count));
  }
  Eigen::VectorXf numbers(count);
  for (int i = 0; i < count; ++i) numbers[i] = list[i].get<float>();
  return numbers;
}

// The keys are PyTorch's.
NetworkWeights NetworkIn(const json& file, const std::string& network, bool is_recurrent) {
  const json& tensors = file.at(network);
  const auto width = static_cast<int>(tensors.at("embed.bias").size());
  if (width < 1 || width > kMaxWidth) throw FormatError("a network's width must be from 1 to 128");
  const auto layer = [&](const std::string& name, int outputs, int inputs) {
    const auto numbers = [&](const std::string& key, int count) {
      return NumbersIn(tensors.at(key), count, network + " " + key);
    };
    return Layer{numbers(name + ".weight", outputs * inputs).reshaped(inputs, outputs).transpose(),
                 numbers(name + ".bias", outputs)};
  };
  const auto perceptron = [&](const std::string& name, int widths) {
    return Perceptron{layer(name + ".hidden", width, widths * width),
                      layer(name + ".output", width, width)};
  };
  return {layer("embed", width, kNodeFeatures),
          {perceptron("messages.0", 1), perceptron("messages.1", 1)},
          {perceptron("updates.0", 3), perceptron("updates.1", 3)},
          perceptron("whole", 2),
          is_recurrent ? std::optional(layer("recurrence", width, 3 * width)) : std::nullopt,
          layer("head", 1, width)};
}

}  // namespace

Weights ParseWeights(const std::string& name, std::string_view text) {
  const auto is_shallow = [](int depth, json::parse_event_t, const json&) {
    if (depth > kMaxNesting) throw FormatError("it is nested too deeply");
    return true;
  };
  const auto refusal = [&](std::string_view cause) {
    return InputError(
        fmt::format("{} does not hold the weights of `stillmap locate train`: {}.", name, cause));
  };
  try {
    const json file = json::parse(text, is_shallow);
    if (file.at("format") != Weights::kFormat) {
      throw InputError(fmt::format("{} is of another format than {}, which this release reads.",
                                   name, Weights::kFormat));
    }
    return {NetworkIn(file, "goln", false), NetworkIn(file, "grnn", true)};
  } catch (const json::parse_error& error) {
    throw refusal(fmt::format("it is not JSON at byte {}", error.byte));
  } catch (const json::exception& error) {
    const std::string_view cause = error.what();
    throw refusal(cause.substr(cause.find(']') + 2));
  } catch (const FormatError& error) {
    throw refusal(error.what());
  }
}

Weights LoadWeights(const std::filesystem::path& path) {
  if (path.empty()) return ParseWeights("the program", kShipped[0].second);
  std::string text;
  ReadFile(path, kMaxWeightsBytes, text);
  return ParseWeights(path.string(), text);
}

}  // namespace stillmap::places
