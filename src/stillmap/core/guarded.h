#pragma once

#include <concepts>
#include <mutex>
#include <utility>

namespace stillmap {

// A value that only one thread at a time can reach.
template <typename Value>
class Guarded {
 public:
  template <typename... Arguments>
    requires std::constructible_from<Value, Arguments...>
  explicit Guarded(Arguments&&... arguments) : value_(std::forward<Arguments>(arguments)...) {}

  Guarded(const Guarded&) = delete;
  Guarded& operator=(const Guarded&) = delete;

  template <typename Use>
  auto With(const Use& use) {
    const std::scoped_lock lock(mutex_);
    return use(value_);
  }

 private:
  std::mutex mutex_;
  Value value_;
};

}  // namespace stillmap
