#pragma once

#include "stillmap/app/run/run_command.h"
#include "stillmap/io/recording/mask_folder.h"

namespace stillmap {

// Where a run's detections come from, as its flags say. It is empty if there are none.
struct LabelSource {
  std::shared_ptr<Segmenter> segmenter;
  std::unique_ptr<MaskFolder> masks;
  std::vector<ClassUse> classes;
  std::string description;
};

// Refuses flags that need each other, before anything is opened.
void CheckLabelFlags(const RunArguments& arguments);

// Gives the recording its masks, and any warnings. Throws InputError.
LabelSource OpenLabelSource(const RunArguments& arguments, Recording& recording);

std::vector<std::string> NamesOf(std::span<const ClassUse> classes, bool ClassUse::* use);

}  // namespace stillmap
