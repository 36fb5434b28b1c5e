#pragma once

#include <vector>

#include "beats/motion_fit.hpp"
#include "beats/pulse_spectra.hpp"

namespace vo2kit::beats {

/// A short filter from the three axes to the PPG, fitted by least squares over half a minute.
/// The pulse drifts in and out of step with the stride in that time, so the fit leaves it alone.
class MotionFilter {
 public:
  using Fit = MotionFit<double>;
  using Weights = Fit::Weights;

  /// For fits around the rows from `first` to `end`. `signals` outlives the filter.
  MotionFilter(const WristSignals& signals, Index first, Index end);

  Weights fit_around(Index row) const;
  double apply(const Weights& weights, Index row) const;

 private:
  Fit::Terms terms_at(Index row) const;

  const WristSignals* signals_;
  Index first_block_;
  std::vector<Fit> blocks_;
};

}  // namespace vo2kit::beats
