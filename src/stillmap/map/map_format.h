#pragma once

#include <cstdint>

#include "stillmap/map/submap.h"

// The layout of map.stillmap, which docs/maps.md explains. Its readers and writers take the columns
// in this order.
namespace stillmap {

inline constexpr std::uint32_t kMapApplicationId = 0x53744D70;  // "StMp"
inline constexpr int kMapFormatVersion = 5;
inline constexpr int kMaxMapKeyframes = 50'000;

inline constexpr const char* kMapSchema = R"(
CREATE TABLE camera (
  width INTEGER, height INTEGER,
  fx REAL, fy REAL, cx REAL, cy REAL, k1 REAL, k2 REAL, p1 REAL, p2 REAL, k3 REAL,
  readout_seconds REAL, readout_sigma REAL, fisheye INTEGER, k4 REAL, k5 REAL, k6 REAL);
CREATE TABLE keyframes (
  id INTEGER PRIMARY KEY, map INTEGER, visit INTEGER, nanoseconds INTEGER,
  x REAL, y REAL, z REAL, qx REAL, qy REAL, qz REAL, qw REAL,
  sweep BLOB, velocity BLOB, background BLOB, scale INTEGER);
CREATE TABLE images (
  keyframe INTEGER PRIMARY KEY, grey BLOB, depth BLOB, colour BLOB, motion BLOB);
CREATE TABLE landmarks (
  id INTEGER PRIMARY KEY, x REAL, y REAL, z REAL, colour INTEGER,
  hits INTEGER, miss_rate REAL, motion REAL, sightings BLOB);
CREATE TABLE links (
  a INTEGER, b INTEGER, x REAL, y REAL, z REAL, qx REAL, qy REAL, qz REAL, qw REAL,
  information BLOB);
CREATE TABLE imu (x REAL, y REAL, z REAL, qx REAL, qy REAL, qz REAL, qw REAL);
CREATE TABLE inertial_states (keyframe INTEGER PRIMARY KEY, velocity BLOB, gravity BLOB, bias BLOB);
CREATE TABLE inertial_spans (
  keyframe INTEGER PRIMARY KEY, seconds REAL, x REAL, y REAL, z REAL, qx REAL, qy REAL, qz REAL,
  qw REAL, velocity BLOB, bias BLOB, by_bias BLOB, covariance BLOB, bias_variance BLOB);
CREATE TABLE objects (id INTEGER PRIMARY KEY, name TEXT, named_by_user INTEGER, sightings INTEGER);
CREATE TABLE object_votes (object INTEGER, class TEXT, weight REAL);
CREATE TABLE object_views (
  object INTEGER, keyframe INTEGER, x REAL, y REAL, z REAL, spacing REAL, range_sigma REAL,
  points BLOB);
CREATE TABLE submaps (
  keyframe INTEGER PRIMARY KEY, voxel REAL, points BLOB,
  up_x REAL, up_y REAL, up_z REAL, height REAL, ground_seen INTEGER,
  x REAL, y REAL, z REAL, qx REAL, qy REAL, qz REAL, qw REAL,
  first_row INTEGER, row_count INTEGER, ranges BLOB);
)";

// Blobs of numbers are little-endian arrays of these.
struct StoredSighting {
  std::int32_t keyframe;
  float pixel_x, pixel_y;
  float ray_x, ray_y, inverse_depth;
  float whitening_xx, whitening_xy, whitening_yx, whitening_yy, depth_whitening;
  // The last is negative for a depth that is a guess.
  float row_phase;
  float weight;
};

struct StoredCell {
  std::uint16_t millimetres;
  std::uint8_t confidence;  // 0 with a depth: erased.
  std::uint8_t red, green, blue;
};

// A submap's points are stored as they are held.
static_assert(sizeof(StoredSighting) == 52 && sizeof(StoredCell) == 6 && sizeof(SubmapPoint) == 8);

}  // namespace stillmap
