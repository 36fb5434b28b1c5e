#include "methods/treadmill.hpp"

#include "methods/model.hpp"
#include "methods/running.hpp"
#include "methods/signal_checks.hpp"

namespace vo2kit::methods {
namespace {

using Sensor = TreadmillSensor;

// The first sensor that passes a test, or null.
template <class Passes>
const Sensor* find_sensor(const TreadmillSignals& signals, const Passes& passes) {
  for (int i = 0; i < (kHosted ? signals.sensor_count : std::min(1, signals.sensor_count)); ++i) {
    if (passes(signals.sensors[i])) return signals.sensors[i];
  }
  return nullptr;
}

const Sensor* sensor_at(const TreadmillSignals& signals, int site) {
  return find_sensor(signals, [site](const Sensor* sensor) { return sensor->site == site; });
}

const Model& best_model(const TreadmillModels& models, const TreadmillSignals& signals,
                        Findings& found) {
  if (signals.heart.source.kind == 0) return models.without_signals;
  if (sensor_at(signals, VO2_TIBIA) != nullptr) return models.with_tibia;
  const auto elsewhere = [](const Sensor* sensor) {
    return sensor->site != VO2_LOWER_BACK && sensor->site != VO2_UPPER_BACK;
  };
  if (find_sensor(signals, elsewhere) != nullptr) {
    found.doubt(VO2_WARN_SIGNAL_NOT_USED, 0, "only_finds_the_run");
  }
  return models.with_heart;
}

// One test, once its model is known.
class Test {
 public:
  Test(const Request& request, const vo2_treadmill_rules& rules, const Model& model,
       const TreadmillSignals& signals, Findings& found)
      : request_(request),
        rules_(rules),
        model_(model),
        signals_(signals),
        needs_(model),
        found_(found) {}

  // Puts a nearby sensor in the place of each missing one. None stands in for two.
  void place_sensors() {
    for (int place = 0; place < kPlaces; ++place) {
      const int site = kPaperSites[place];
      const Sensor* sensor = sensor_at(signals_, site);
      if (sensor == nullptr && needs_.motion[place] != 0) {
        sensor = find_sensor(signals_, [&](const Sensor* other) {
          return may_stand_in(other->site, site) && other != placed_[0] && other != placed_[1];
        });
        if (sensor == nullptr) return found_.refuse(VO2_BAD_SITE, {"no_sensor", site});
        found_.doubt(VO2_WARN_SITE, 1, {"stands_in", site, sensor->site});
      }
      placed_[place] = sensor;
      if (sensor != nullptr && (lead_ == nullptr || site == model_.site)) lead_ = sensor;
    }
    if (lead_ == nullptr && signals_.sensor_count > 0) lead_ = signals_.sensors[0];
  }

  void find_stages() {
    if (signals_.heart.source.kind != 0 || needs_.heart != 0 || lead_ == nullptr) {
      require_heart(signals_.heart, found_);
    }
    if (found_.refused()) return;
    stages_ = lead_ != nullptr
                  ? stages_from_motion(request_, rules_.stages, lead_->running, lead_->site, found_)
                  : stages_from_heart_rate(request_, rules_.stages, signals_.heart, found_);
    int last = kStageCount - 1;
    while (!Needs::has(needs_.any, last)) --last;
    if (last >= stages_.count) found_.refuse(VO2_TOO_SHORT, {"no_stage", last, stages_.count});
    found_.trace.fact({"last_stage", last});
  }

  void check_signals() {
    for (int stage = 0; stage < stages_.count; ++stage) {
      if (Needs::has(needs_.heart, stage)) check_heart(stage);
      for (int place = 0; place < kPlaces; ++place) {
        if (placed_[place] == nullptr) continue;
        if (placed_[place]->running.running_share(steady(stage)) >= 0.5F)
          runs_[place] |= 1U << stage;
        if (Needs::has(needs_.motion[place], stage)) check_sensor(place, stage);
      }
      if (Needs::has(needs_.any, stage)) check_belt(stage);
    }
  }

  // Adds nothing if the signals do not give it.
  void add_feature(const char* name) {
    if (!std::isnan(feature_of(found_.estimate, name))) return;
    const Feature feature(name);
    const Number value = kHosted && same(name, "weyand_index") ? weyand_index() : value_of(feature);
    found_.add_exactly(name, feature.inverse && value != 0 ? 1 / value : value);
  }

  void add_times() {
    const Span warmup = stages_.spans[0];
    found_.estimate.start_s = float(warmup.first);
    found_.estimate.end_s = float(warmup.end);
    Span all = warmup;
    for (int i = 0; i < std::min(stages_.count, kStageCount); ++i) {
      all.end = stages_.spans[i].end;
      found_.trace.row("stages_s", {float(stages_.spans[i].first), float(stages_.spans[i].end)});
    }
    trace_heart(signals_.heart, all, [this](int i) { return signals_.heart.at(i); }, found_);
    if (lead_ == nullptr) return;
    found_.trace.fact({"lead", lead_->site});
    const StageMotion* motion = lead_->measure(warmup, false);
    if (motion != nullptr) found_.add("cadence_steps_min", motion->cadence_steps_min);
  }

 private:
  // A stage without the seconds in which the belt changes speed.
  Span steady(int stage) const {
    const Span span = stages_.spans[stage];
    return {span.first + rules_.stages.settling_s, span.end - rules_.stages.settling_s};
  }

  // Null unless a sensor in that place runs through most of that stage.
  const StageMotion* motion_of(int place, int stage) const {
    const bool runs = Needs::has(runs_[place], stage);
    return runs ? placed_[place]->measure(stages_.spans[stage], false) : nullptr;
  }

  Number value_of(const Feature& feature) const {
    if (feature.statistic == Feature::kOther || feature.stage >= stages_.count) return kNan;
    if (!feature.of_motion()) {
      return widened(stage_heart_rate_bpm(signals_.heart, stages_.spans[feature.stage].end));
    }
    const StageMotion* motion = motion_of(feature.place, feature.stage);
    const bool whole =
        motion != nullptr && motion->missing_share <= vo2_rules_shared.acc.most_missing;
    return whole ? feature.of(*motion) : kNan;
  }

  // After Weyand et al. 2001: the mean over stages 1 to 3 of 1 / (contact time in s * heart rate).
  Number weyand_index() const {
    Feature contact("stage1_contact_time_ms");
    Feature heart("stage1_hr_bpm");
    Number sum = 0;
    for (int stage = 1; stage <= 3; ++stage) {
      contact.stage = heart.stage = stage;
      sum += 1000 / (value_of(contact) * value_of(heart));
    }
    return sum / 3;
  }

  void check_heart(int stage) {
    constexpr const char* kMinutes[kStageCount] = {"the warm-up's last minute",
                                                   "stage 1's last minute", "stage 2's last minute",
                                                   "stage 3's last minute"};
    const HeartLog& heart = signals_.heart;
    const int end_s = stages_.spans[stage].end;
    check_heart_gaps(heart, {end_s - 60, end_s}, kHosted ? kMinutes[stage] : "", found_);
    check_corrections(heart, found_);
    check_bare_ppg(heart, found_);
    const float last_bpm = stage_heart_rate_bpm(heart, end_s);
    if (!(last_bpm >= rules_.stages.lowest_running_bpm)) {
      found_.refuse(VO2_NOT_THE_PROTOCOL, {"low_heart", stage, last_bpm});
    }
    const float before_bpm = stage_heart_rate_bpm(heart, end_s - 60);
    if (std::abs(last_bpm - before_bpm) > rules_.stages.unsteady_bpm) {
      found_.doubt(VO2_WARN_PROTOCOL, 1, {"unsteady", stage, before_bpm, last_bpm});
    }
  }

  void check_sensor(int place, int stage) {
    const Sensor& sensor = *placed_[place];
    const int wanted = kPaperSites[place];
    const Span span = steady(stage);
    const StageMotion* motion = sensor.measure(stages_.spans[stage], true);
    check_sensor_gaps(sensor.site, motion != nullptr ? motion->missing_share : 1, float(span.first),
                      float(span.end), found_);
    if (motion == nullptr) return;
    const Number least_g2 = wanted == VO2_TIBIA ? rules_.least_tibia_variance_g2 : 0;
    if (!Needs::has(runs_[place], stage) || motion->variance_g2[StageMotion::kTotal] < least_g2) {
      found_.refuse(VO2_NOT_THE_PROTOCOL, {"too_gentle", sensor.site, wanted, stage});
    }
    check_rate(sensor.site, sensor.fs_hz, rules_.lowest_rate_hz, found_);
    if (motion->clipped_share > rules_.notable_clipped) {
      found_.doubt(VO2_WARN_CLIPPING, graded(motion->clipped_share, 0.02F),
                   {"clipping", sensor.site, motion->clipped_share});
    }
    if (motion->upside_down) found_.refuse(VO2_BAD_SITE, {"upside_down", sensor.site});
    if (Needs::has(needs_.heading[place], stage) && !motion->has_heading) {
      found_.doubt(VO2_WARN_SITE, 0.5F, {"no_heading", sensor.site});
    }
  }

  void check_belt(int stage) {
    const float km_h = 3.6F * signals_.speed_m_s.mean(steady(stage));
    const float faster_km_h = rules_.stage_step_km_h * float(std::max(0, stage - 1));
    // The speed of the person's sex, or the nearer of the two.
    const float* warmups_km_h = rules_.warmup_km_h;
    const int sex = request_.person.sex;
    const bool as_male =
        sex != 0 ? sex == VO2_MALE : 2 * (km_h - faster_km_h) > warmups_km_h[0] + warmups_km_h[1];
    const float wanted_km_h = warmups_km_h[as_male ? 1 : 0] + faster_km_h;
    // A watch without a foot pod records no speed indoors, as zeros.
    const float error = km_h > 0 ? std::abs(km_h / wanted_km_h - 1) : 0;
    if (error > rules_.other_speed) {
      found_.refuse(VO2_NOT_THE_PROTOCOL, {"other_speed", stage, km_h, wanted_km_h});
    }
    if (error > rules_.speed_tolerance) {
      found_.doubt(VO2_WARN_PROTOCOL, graded(error, 0.15F),
                   {"speed_off", stage, km_h, wanted_km_h});
    }
    const float grade_pct = signals_.grade_pct.mean(steady(stage));
    if (grade_pct < rules_.grade_pct[0] || grade_pct > rules_.grade_pct[1]) {
      found_.doubt(VO2_WARN_PROTOCOL, 1, {"other_grade", grade_pct});
    }
  }

  const Request& request_;
  const vo2_treadmill_rules& rules_;
  const Model& model_;
  const TreadmillSignals& signals_;
  Needs needs_;
  Findings& found_;
  const Sensor* placed_[kPlaces] = {};
  unsigned runs_[kPlaces] = {};   // A bit for each stage that the sensor mostly runs through.
  const Sensor* lead_ = nullptr;  // The one that shows the stages.
  Stages stages_{};
};

}  // namespace

bool may_stand_in(int site, int wanted) {
  const int beside = wanted == VO2_LOWER_BACK ? VO2_WAIST : VO2_CHEST;
  return site == wanted || site == 0 || (wanted == VO2_TIBIA ? is_leg(site) : site == beside);
}

// Finds the warm-up and the stages, checks and measures what the model needs, and applies it.
void judge_treadmill(const Request& request, const vo2_treadmill_rules& rules,
                     const TreadmillModels& models, const TreadmillSignals& signals,
                     const char* const* asked, Findings& found) {
  const Model& model =
      request.model != nullptr ? *request.model : best_model(models, signals, found);
  choose(model, request.person, found);
  Test test(request, rules, model, signals, found);
  test.place_sensors();
  test.find_stages();
  if (found.refused()) return;
  test.check_signals();
  if (found.refused()) return;
  for (; *asked != nullptr; ++asked) test.add_feature(*asked);
  each_input(model, [&](const char* name, int) { test.add_feature(name); });
  test.add_times();
  conclude(model, request.person, found);
}

}  // namespace vo2kit::methods
