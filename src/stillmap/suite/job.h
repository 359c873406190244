#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "stillmap/suite/suite.h"

// A job is an order in JSON that stands alone, so that any machine with the same files can do it.
namespace stillmap::suite {

using Json = nlohmann::ordered_json;

// The hidden command that does one.
inline constexpr const char* kJobCommand = "bench-job";

inline std::string LineOf(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

// Reads an order from a line of standard input, and answers with a line that has the `result` or
// an `error`. It stops without either at a signal, or once that input is closed, which is how it
// learns that whoever gave the order is gone.
void ServeJob(const FlagRules& rules, const std::function<bool()>& was_interrupted);

}  // namespace stillmap::suite
