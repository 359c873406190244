#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scenario/units.h"

namespace stillmap::sim {

struct Limits {
  Quantity quantity = Quantity::kPlain;
  double low = 0;
  double high = 0;
};

// The keys of one section of a scenario. The schema names each key once, through this class, and so
// serves both to read a file over the values at hand and to write them out.
class Fields {
 public:
  using Visit = std::function<void(Fields&)>;
  using VisitNamed = std::function<void(const std::string& name, Fields* entry)>;

  virtual ~Fields() = default;

  void Number(std::string_view key, double& value, const Limits& limits);
  void Numbers(std::string_view key, std::span<double> values, const Limits& limits);
  // Either `count` numbers, or none.
  void OptionalNumbers(std::string_view key, std::vector<double>& values, std::size_t count,
                       const Limits& limits);
  // [low, high], or one number for both.
  void Interval(std::string_view key, std::array<double, 2>& values, const Limits& limits);
  void Integer(std::string_view key, int& value, int low, int high);
  void Integers(std::string_view key, std::array<int, 2>& values, int low, int high);
  void IntegerInterval(std::string_view key, std::array<int, 2>& values, int low, int high);
  void Flag(std::string_view key, bool& value);
  void Text(std::string_view key, std::string& value);
  void Texts(std::string_view key, std::vector<std::string>& values);
  void Asset(std::string_view key, std::string& path);
  void Assets(std::string_view key, std::vector<std::string>& paths);

  // `names` follow the order of the enumeration. True if the value changed.
  template <typename Enum>
  bool Choice(std::string_view key, Enum& value, std::initializer_list<std::string_view> names) {
    return Choice(key, value, std::span(names));
  }
  template <typename Enum>
  bool Choice(std::string_view key, Enum& value, std::span<const std::string_view> names) {
    const Enum before = value;
    value = static_cast<Enum>(ChoiceIndex(key, static_cast<int>(value), names));
    return value != before;
  }

  // Entries that exist are changed, others are added, and those set to "off" are removed.
  template <typename Entry, typename Describe>
  void Entries(std::string_view key, std::vector<Entry>& entries, const Describe& describe) {
    std::vector<std::string> names;
    names.reserve(entries.size());
    for (const Entry& entry : entries) names.push_back(entry.name);
    VisitEntries(key, names, [&](const std::string& name, Fields* fields) {
      auto entry = entries.begin();
      while (entry != entries.end() && entry->name != name) ++entry;
      const bool is_new = entry == entries.end();
      if (fields == nullptr) {
        entries.erase(entry);
        return;
      }
      Entry& target = is_new ? entries.emplace_back() : *entry;
      target.name = name;
      if (const std::string origin = fields->Origin({}); !origin.empty()) target.origin = origin;
      describe(*fields, target, is_new);
    });
  }

  // A list of sections, which replaces the list at hand.
  template <typename Item, typename Describe>
  void List(std::string_view key, std::vector<Item>& items, const Describe& describe) {
    VisitList(
        key, items.size(), [&](std::size_t count) { items.assign(count, Item{}); },
        [&](std::size_t index, Fields& fields) { describe(fields, items[index]); });
  }

  virtual void Section(std::string_view key, const Visit& visit) = 0;
  // "FILE, line N" of a key, or of the section if it lacks the key. Empty when writing.
  virtual std::string Origin(std::string_view key) const = 0;
  void Require(bool holds, std::string_view key, std::string_view cause) const;

 protected:
  using Words = std::vector<std::string>;

  // A writer takes `current` and returns nothing. A reader returns what the file has, if anything.
  virtual std::optional<Words> Exchange(std::string_view key, const Words& current,
                                        bool is_list) = 0;
  virtual void VisitEntries(std::string_view key, const Words& names, const VisitNamed& visit) = 0;
  virtual void VisitList(std::string_view key, std::size_t count,
                         const std::function<void(std::size_t)>& reset,
                         const std::function<void(std::size_t, Fields&)>& visit) = 0;
  virtual void CheckAsset(std::string_view key, const std::string& path) const = 0;

 private:
  int ChoiceIndex(std::string_view key, int index, std::span<const std::string_view> names);
  std::optional<std::vector<double>> ExchangeNumbers(std::string_view key,
                                                     std::span<const double> current, bool is_list,
                                                     const Limits& limits);
  void RequireWhole(std::string_view key, std::span<const double> values) const;
};

}  // namespace stillmap::sim
