#pragma once

#include <string>
#include <vector>

namespace stillmap::labels {

// What is wrong with a data set, gathered so that it can be mended in one go.
class Faults {
 public:
  // `place` begins with a file.
  void Add(const std::string& place, std::string_view cause);
  // Throws an InputError with the first few, if there are any.
  void Raise() const;

 private:
  std::vector<std::string> first_;
  std::size_t count_ = 0;
};

}  // namespace stillmap::labels
