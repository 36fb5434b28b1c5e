#pragma once

// 10 s of one sensor, as the activity network takes them.

#include "causal/acceleration.hpp"
#include "vo2kit/stream/activity.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::causal {

struct Chunk {
  /// Returns true when the chunk is full. The next sample then begins a new one.
  bool push(const Vector& acc_g) {
    float* row = xyz_g[count];
    row[0] = acc_g.x;
    row[1] = acc_g.y;
    row[2] = acc_g.z;
    count = (count + 1) % stream::activity::kSamples;
    return count == 0;
  }

  template <class Archive>
  void keep(Archive& a) {
    a.count(count, stream::activity::kSamples - 1);
    for (int i = 0; i < count; ++i) a(xyz_g[i]);
  }

  float xyz_g[stream::activity::kSamples][3];
  int count = 0;
};

/// What the sensors' full chunks hold.
class Vote {
 public:
  /// `sensor` is 0 for the wrist, 1 for the trunk and 2 for the leg. It spoils the samples.
  void add(int sensor, Chunk& chunk);
  vo2_label label() const;

 private:
  float total_[stream::activity::kWidth] = {};
  int sensors_ = 0;
};

/// Cuts one sensor into chunks.
struct ChunkSensor {
  ChunkSensor(int its_place, double fs_hz)
      : decimator(stream::activity::Decimator::step_ticks(fs_hz)), place(its_place) {}

  /// Returns true if this sample ends 10 s, which then have their vote if they are sound.
  bool push(const float* acc_g, Vote& vote) {
    bool ended = false;
    decimator.push({acc_g[0], acc_g[1], acc_g[2]}, [&](const Vector& mean_g, bool taken) {
      whole &= taken;
      sum_g = sum_g + mean_g;
      const bool full = chunk.push(mean_g);
      if (chunk.count % kLook == 0) {
        gravity.add(sum_g, kLook);
        sum_g = {};
      }
      if (!full) return;
      if (whole && gravity.status() == VO2_OK) vote.add(place, chunk);
      ended = whole = true;
      gravity = {};
    });
    return ended;
  }

  static constexpr int kLook = 2 * stream::activity::kRateHz;

  stream::activity::Decimator decimator;
  Chunk chunk;
  GravityCheck gravity;
  Vector sum_g{};
  int place;
  bool whole = true;
};

}  // namespace vo2kit::causal
