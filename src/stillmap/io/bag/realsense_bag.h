#pragma once

#include <deque>
#include <string>

#include "stillmap/io/bag/bag_contents.h"

// librealsense's recorder, as RealSense Viewer uses it, writes ROS 1 bags up to 2.57 and ROS 2 bags
// from then on. Each stream has its topics under /device_N/sensor_M/Stream_K. Its messages name no
// frames, and calibration lies on topics of its own.
namespace stillmap {

// Whether a topic holds such calibration, or the true stamps of a stream.
bool IsRealSenseNote(const Channel& channel);

// Takes one message of such a topic. Throws FormatError.
void TakeRealSenseNote(MessageReader& reader, Time recorded, Topic& topic);

// Gives each stream a frame in TF, its true stamps, and its depth scale.
void ApplyRealSenseNotes(std::deque<Topic>& topics, TransformTree& transforms);

}  // namespace stillmap
