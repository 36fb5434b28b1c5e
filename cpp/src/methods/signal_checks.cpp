#include "methods/signal_checks.hpp"

namespace vo2kit::methods {
namespace {

constexpr vo2_heart_signal_rules kHeart = vo2_rules_shared.heart;
constexpr vo2_accelerometer_rules kSensor = vo2_rules_shared.acc;

void check_frozen(const HeartLog& heart, Span span, const char* what, Findings& found) {
  for (int i = span.first; i < span.end; ++i) {
    if (!heart.frozen(i)) continue;
    Span frozen{i, i};
    while (kHosted && heart.frozen(frozen.first - 1)) --frozen.first;
    while (heart.frozen(frozen.end)) ++frozen.end;
    found.doubt(VO2_WARN_HEART_QUALITY, 1,
                {"frozen", heart.bridged(i), frozen.first, frozen.end, what});
    i = frozen.end;
  }
}

float mean_quality(const HeartLog& heart, Span span) {
  Mean mean;
  for (int i = span.first; i < span.end; ++i) mean.add(heart.quality(i));
  return mean.value();
}

}  // namespace

void check_pulse(float quality, const char* what, Findings& found) {
  if (quality < kHeart.least_quality) found.refuse(VO2_POOR_HEART_SIGNAL, {"hidden_pulse", what});
  if (quality < kHeart.good_quality) {
    found.doubt(VO2_WARN_HEART_QUALITY,
                graded(kHeart.good_quality - quality, kHeart.good_quality / 2),
                {"faint_pulse", what, quality});
  }
}

void require_heart(const HeartLog& heart, Findings& found) {
  if (heart.source.kind == 0) return found.refuse(VO2_NO_HEART_RATE, "no_heart");
  switch (heart.source.fault) {
    case HeartSource::kNone:
      return;
    case HeartSource::kNoBeats:
      return found.refuse(VO2_POOR_HEART_SIGNAL, "no_beats");
    case HeartSource::kOtherUnit:
      return found.refuse(VO2_HEART_UNIT, "heart_unit");
    case HeartSource::kRowNumbers:
      return found.refuse(VO2_BAD_TIME, "row_numbers");
    case HeartSource::kTooFew:
      return found.refuse(VO2_NO_HEART_RATE, "few_heart_values");
    case HeartSource::kTooSparse:
      return found.refuse(VO2_SPARSE_HEART_RATE, "sparse_heart");
  }
}

void check_corrections(const HeartLog& heart, Findings& found) {
  const float share = ratio(heart.source.corrected, heart.source.samples);
  if (share > kHeart.most_corrected) found.refuse(VO2_POOR_HEART_SIGNAL, {"mostly_faults", share});
  if (share > kHeart.notable_corrected) {
    found.doubt(VO2_WARN_BEATS_CORRECTED, graded(share, kHeart.most_corrected),
                {"corrected", share});
  }
}

void check_heart_gaps(const HeartLog& heart, Span span, const char* what, Findings& found) {
  int missing = 0;
  for (int i = span.first; i < span.end; ++i) missing += std::isnan(heart.at(i)) ? 1 : 0;
  const float share = ratio(missing, span.length());
  if (share > kHeart.most_missing) {
    found.refuse(VO2_GAPS, {"heart_missing", share, what, span.first, span.end});
  }
  if (share > kHeart.notable_missing) {
    found.doubt(VO2_WARN_MISSING_DATA, graded(share, kHeart.most_missing),
                {"heart_gaps", share, what, span.first, span.end});
  }
  check_frozen(heart, span, what, found);
  // Firmware has no room for a quality in each cell.
  if (kHosted && heart.tracked()) check_pulse(mean_quality(heart, span), what, found);
}

void check_sensor_gaps(int site, float missing_share, float start_s, float end_s, Findings& found) {
  if (missing_share > kSensor.most_missing) {
    found.refuse(VO2_GAPS, {"sensor_missing", site, missing_share, start_s, end_s});
  }
  if (missing_share > kSensor.notable_missing) {
    found.doubt(VO2_WARN_MISSING_DATA, graded(missing_share, kSensor.most_missing),
                {"sensor_gaps", site, missing_share, start_s, end_s});
  }
}

void check_rate(int site, float fs_hz, float least_hz, Findings& found) {
  if (fs_hz < kSensor.rate_slack * least_hz) {
    found.doubt(VO2_WARN_SAMPLING_RATE, graded(least_hz - fs_hz, least_hz / 2),
                {"low_rate", site, fs_hz, least_hz});
  }
}

}  // namespace vo2kit::methods
