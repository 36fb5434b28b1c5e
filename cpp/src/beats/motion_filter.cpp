#include "beats/motion_filter.hpp"

#include <algorithm>
#include <cmath>

namespace vo2kit::beats {
namespace {

constexpr Index kBlock = 2 * kTrackRateHz;
constexpr Index kReachBlocks = 9;  // Where the triangle of weights ends.

}  // namespace

MotionFilter::MotionFilter(const WristSignals& signals, Index first, Index end)
    : signals_(&signals), first_block_(std::max<Index>(0, first / kBlock - kReachBlocks)) {
  const Index rows = std::min(Index(signals.ppg.size()), end + (kReachBlocks + 1) * kBlock);
  for (Index row = first_block_ * kBlock; row < rows; ++row) {
    if (row % kBlock == 0) blocks_.emplace_back();
    blocks_.back().add(terms_at(row));
  }
}

MotionFilter::Fit::Terms MotionFilter::terms_at(Index row) const {
  const Index last = Index(signals_->ppg.size()) - 1;
  Fit::Terms terms;
  for (std::size_t lag = 0; lag < Fit::kLags; ++lag) {
    const auto at =
        std::size_t(std::clamp<Index>(row + Fit::kFirstLag + Fit::kLagStep * Index(lag), 0, last));
    for (std::size_t axis = 0; axis < 3; ++axis) terms[3 * lag + axis] = signals_->acc_g[axis][at];
  }
  terms[Fit::kWeights] = signals_->ppg[std::size_t(row)];
  return terms;
}

MotionFilter::Weights MotionFilter::fit_around(Index row) const {
  const Index centre = row / kBlock - first_block_;
  Fit system;
  for (Index block = std::max<Index>(0, centre - kReachBlocks + 1);
       block < std::min(Index(blocks_.size()), centre + kReachBlocks); ++block) {
    const double weight = 1 - double(std::abs(block - centre)) / kReachBlocks;
    for (std::size_t i = 0; i < Fit::kWeights; ++i) {
      for (std::size_t j = 0; j <= Fit::kWeights; ++j)
        system.sums[i][j] += weight * blocks_[std::size_t(block)].sums[i][j];
    }
  }
  return system.solve();
}

double MotionFilter::apply(const Weights& weights, Index row) const {
  return Fit::apply(weights, terms_at(row));
}

}  // namespace vo2kit::beats
