#include "methods/findings.hpp"

#include <iterator>

namespace vo2kit::methods {
namespace {

// All other warnings are about the signal.
constexpr int kAboutPerson = VO2_WARN_AGE_UNKNOWN | VO2_WARN_PERSON_OUTSIDE_RANGE |
                             VO2_WARN_POPULATION | VO2_WARN_BETA_BLOCKER;
constexpr int kAboutProtocol = VO2_WARN_PROTOCOL | VO2_WARN_TEMPO | VO2_WARN_COUNT |
                               VO2_WARN_SHORT_PHASE | VO2_WARN_SHORT_WEAR | VO2_WARN_UNUSUAL_DAYS;

void clear_numbers(Estimate& e) {
  e.vo2max_ml_kg_min = e.vo2max_l_min = e.score = e.start_s = e.end_s = kNan;
  e.interval_ml_kg_min[0] = e.interval_ml_kg_min[1] = kNan;
  e.label = e.model = "";
  e.feature_count = 0;
  e.warnings = 0;
}

}  // namespace

const char* after_prefix(const char* text, const char* prefix) {
  for (; *prefix != '\0'; ++text, ++prefix) {
    if (*text != *prefix) return nullptr;
  }
  return text;
}

bool same(const char* a, const char* b) {
  const char* rest = after_prefix(a, b);
  return rest != nullptr && *rest == '\0';
}

float graded(float excess, float full_at) {
  return std::min(1.0F, std::max(vo2_rules_shared.slight_weight, excess / full_at));
}

Findings::Findings(Estimate& its_estimate) : estimate(its_estimate) {
  estimate = {};
  clear_numbers(estimate);
}

void Findings::weigh(int warning, float weight) {
  estimate.warnings |= std::uint64_t(warning);
  float& worst = (warning & kAboutPerson) != 0     ? about_person_
                 : (warning & kAboutProtocol) != 0 ? about_protocol_
                                                   : about_signal_;
  worst = std::max(worst, weight);
  total_weight_ += weight;
}

Number Findings::widening() const {
  const float worst = about_person_ + about_protocol_ + about_signal_;
  return std::sqrt(1 + vo2_rules_shared.variance_per_kind * widened(worst));
}

void Findings::add_exactly(const char* name, Number value) {
  const bool full = estimate.feature_count == std::size(estimate.features);
  if (std::isnan(value) || full || !std::isnan(feature_of(estimate, name))) return;
  estimate.features[estimate.feature_count++] = {name, value};
}

Number feature_of(const Estimate& estimate, const char* name) {
  for (std::size_t i = 0; i < estimate.feature_count; ++i) {
    if (same(estimate.features[i].name, name)) return estimate.features[i].value;
  }
  return kNan;
}

vo2_status Findings::finish() {
  if (refused()) clear_numbers(estimate);
  return status_;
}

}  // namespace vo2kit::methods
