#include "fixtures.h"
#include "stillmap/sim/scenario/units.h"

namespace stillmap::sim::test {
namespace {

TEST(Units, ConvertToSi) {
  EXPECT_EQ(ParseQuantity("35 cm", Quantity::kLength), 0.35);
  EXPECT_EQ(ParseQuantity("+2min", Quantity::kTime), 120);
  EXPECT_EQ(ParseQuantity("36 km/h", Quantity::kSpeed), 10);
  EXPECT_EQ(ParseQuantity("12.5%", Quantity::kShare), 0.125);
  EXPECT_DOUBLE_EQ(ParseQuantity("90 deg/s", Quantity::kTurnRate), kPi / 2);
  EXPECT_THAT([] { ParseQuantity("15", Quantity::kAngle); }, RefusesWith("rad or deg"));
  EXPECT_THAT([] { ParseQuantity("0,5 m", Quantity::kLength); }, RefusesWith("a length"));
  EXPECT_THAT([] { ParseQuantity("nan", Quantity::kPlain); }, RefusesWith("a number"));
}

TEST(Units, FormatWithoutLoss) {
  Random random(1);
  for (int i = 0; i < 800; ++i) {
    const auto quantity = static_cast<Quantity>(i % 8);
    const double value = random.Normal() / 3.;
    EXPECT_EQ(ParseQuantity(FormatQuantity(value, quantity), quantity), value);
  }
}

TEST(ScenarioFile, EveryPresetReadsBackAsItWasWritten) {
  for (const char* name : {"s", "sh", "d", "dh", "f", "fh", "wo", "woh", "ideal", "low-light",
                           "low-texture", "dynamic", "crowd"}) {
    const std::string text = FormatScenario(LoadScenario(name, "."));
    Scenario again;
    ApplyScenarioText(text, name, std::nullopt, again);
    EXPECT_EQ(FormatScenario(again), text);
  }
}

TEST(ScenarioFile, UsersTextStaysText) {
  Scenario scenario = Parse("base: d");
  for (const char* text :
       {"a, b]: #c", "null", "~", "line\nbreak", " padded ", "*star", "\"", "?", "café"}) {
    scenario.groups[0].class_name = text;
    scenario.groups[0].clips = {text, text};
    Scenario again;
    ApplyScenarioText(FormatScenario(scenario), "stored", std::nullopt, again);
    EXPECT_EQ(again.groups[0].class_name, text);
    EXPECT_EQ(again.groups[0].clips, scenario.groups[0].clips);
  }
}

TEST(ScenarioFile, ChangesAddsAndRemovesEntriesOfItsBase) {
  const Scenario scenario = Parse(R"(base: d
groups: {standing: off, walking: {count: 5}, extra: {kind: flying}}
robots: {drone: {sensors: {camera: {size: [1920, 1080]}}}})");
  ASSERT_EQ(scenario.groups.size(), 2);
  EXPECT_EQ(scenario.groups[0].kind, GroupKind::kWalkers);
  EXPECT_THAT(scenario.groups[0].count, testing::ElementsAre(5, 5));
  // GRADE's annotation camera.
  EXPECT_THAT(scenario.robots[0].sensors[0].camera.intrinsics,
              testing::Pointwise(testing::DoubleNear(1e-3), {977.7309, 898.4482, 960., 540.}));
}

TEST(ScenarioFile, NamesTheLineOfEachFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"base: s\nworld:\n  knid: hall", "line 4: unknown key \"knid\". The keys here are kind,"},
      {"base: s\n\nduration: 3 m", "line 4: duration: expected a time in s or ms"},
      {"base: s\nduration: 2 h", "line 3: duration: 2 h is outside the limits"},
      {"base: s\ngroups:\n  g:\n    models: [none.glb]", "line 5: models: there is no file"},
      {"base: s\nseed: 1\nseed: 2", "line 4: \"seed\" is given twice"},
      {"base: s\nseed: 1.5", "line 3: seed: expected a whole number"},
      {"base: s\ngroups: {../up: {}}", "line 3: ../up: a name has"},
      {"base: s\ngroups: {people: off}", "line 3: people: there is none to turn off"},
      {"base: s\ngroups: {g: {kind: flying, speed: 1}}", "line 3: unknown key \"speed\""},
      {"base: s\ngroups: {a: &g {count: 200}, b: *g, c: *g, d: *g, e: *g, f: *g}",
       "line 3: groups: all counts"},
      {"base: s\nworld:\n\tkind: hall", "not tabs"},
      {"base: x", "line 2: base: expected one of the presets"},
      {"world: {kind: hall}", "needs 1 to 16 robots"},
      {"base: s\nworld: [", "not valid YAML"},
      {"base: s\nworld: " + std::string(5000, '['), "too deep"},
  };
  for (const auto& fault : cases) {
    EXPECT_THAT([&] { Parse(fault.first); }, RefusesWith(fault.second));
  }
  Scenario scenario;
  EXPECT_THAT(
      [&] { ApplyScenarioText("version: 2", "new.yaml", ".", scenario); },
      RefusesWith("new.yaml, line 1: version: this release of Stillmap reads no version 2"));
}

}  // namespace
}  // namespace stillmap::sim::test
