#pragma once

#include "stillmap/app/eval_command.h"

namespace stillmap {

// COCO's average precision, and PCK.
void EvalDetections(const EvalArguments& arguments);

}  // namespace stillmap
