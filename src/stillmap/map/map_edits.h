#pragma once

#include "stillmap/map/map.h"

// Edits that keep a map's parts in step.
namespace stillmap {

// Its links, and poses tied to it, are handed on to `heir`.
void RemoveKeyframe(Map& map, KeyframeId id, KeyframeId heir);
void RemoveMap(Map& map, MapId map_id);

// Moves keyframes, each by its own correction, and every landmark with its anchor.
void Deform(Map& map, const std::map<KeyframeId, Correction>& corrections);
void MoveMap(Map& map, MapId map_id, const Correction& correction);
// Makes one of the atlas's maps part of another.
void MergeMap(Map& map, MapId map_id, MapId into, const Pose& own_from_into);

// Drops the inertial states of an IMU with other extrinsics.
void SetImuExtrinsics(Map& map, const Pose& camera_from_imu);
// Corrects what the keyframes from `first` on have observed.
void AddWarp(Map& map, const CalibrationWarp& change, KeyframeId first);
// Puts the landmarks that those keyframes began back where they were first measured.
void PlaceByAnchors(Map& map, KeyframeId first);

}  // namespace stillmap
