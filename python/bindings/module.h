#pragma once

#include "arrays.h"

// python/stillmap/_native.pyi has the signatures.
namespace stillmap::python {

// What became of each frame of a run, for its tracking rate.
struct FrameLog {
  std::vector<FrameStatus> frames;
};

void BindSlam(nb::module_& module);
void BindRecordings(nb::module_& module);
void BindEvaluation(nb::module_& module);
void BindSimulation(nb::module_& module);
void BindRos(nb::module_& module);

}  // namespace stillmap::python
