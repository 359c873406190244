#include "stillmap/labels/faults.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"

namespace stillmap::labels {

void Faults::Add(const std::string& place, std::string_view cause) {
  constexpr std::size_t kMaxShown = 20;
  if (cause.ends_with('.')) cause.remove_suffix(1);
  if (++count_ <= kMaxShown) first_.push_back(fmt::format("{}: {}.", place, cause));
}

void Faults::Raise() const {
  if (count_ == 1) throw InputError(first_.front());
  if (count_ == 0) return;
  throw InputError(fmt::format("the data has {} faults{}:\n  {}", count_,
                               count_ > first_.size() ? ". The first are" : "",
                               fmt::join(first_, "\n  ")));
}

}  // namespace stillmap::labels
