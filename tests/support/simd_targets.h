#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace stillmap::test {

// Runs `check` once for each instruction set that was compiled and that this processor has.
template <typename Check>
void ForEachSimdTarget(const Check& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace stillmap::test
