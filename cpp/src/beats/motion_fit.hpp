#pragma once

#include <array>
#include <numeric>

#include "beats/pulse_model.hpp"

namespace vo2kit::beats {

/// The least squares of a short filter from the three axes to the PPG.
template <class T>
struct MotionFit {
  static constexpr std::size_t kLags = 5;
  static constexpr Index kFirstLag = -6;
  static constexpr Index kLagStep = 2;
  static constexpr std::size_t kWeights = 3 * kLags;

  using Weights = std::array<T, kWeights>;
  /// The three axes at each lag, and then the PPG.
  using Terms = std::array<T, kWeights + 1>;

  /// The sums of the terms' products, from the diagonal on.
  std::array<Terms, kWeights> sums{};

  void add(const Terms& terms) {
    for (std::size_t i = 0; i < kWeights; ++i) {
      const T term = terms[i];
      for (std::size_t j = i; j <= kWeights; ++j) sums[i][j] += term * terms[j];
    }
  }

  /// It uses up the sums.
  Weights solve() {
    constexpr T kRidgeShare = T(0.01);
    // The ridge keeps a still sensor's noise, or the faint pulse in it, from being fitted.
    T ridge = T(18 * kTrackRateHz * kStillG * kStillG);
    for (std::size_t i = 0; i < kWeights; ++i) ridge += kRidgeShare * sums[i][i] / kWeights;
    for (std::size_t i = 0; i < kWeights; ++i) sums[i][i] += ridge;

    // The matrix is symmetric and positive definite, so elimination needs no pivoting.
    for (std::size_t i = 0; i < kWeights; ++i) {
      for (std::size_t k = i + 1; k < kWeights; ++k) {
        const T factor = sums[i][k] / sums[i][i];
        for (std::size_t j = k; j <= kWeights; ++j) sums[k][j] -= factor * sums[i][j];
      }
    }
    Weights weights;
    for (std::size_t i = kWeights; i-- > 0;) {
      T rest = sums[i][kWeights];
      for (std::size_t j = i + 1; j < kWeights; ++j) rest -= sums[i][j] * weights[j];
      weights[i] = rest / sums[i][i];
    }
    return weights;
  }

  static T apply(const Weights& weights, const Terms& terms) {
    return std::inner_product(weights.begin(), weights.end(), terms.begin(), T(0));
  }
};

}  // namespace vo2kit::beats
