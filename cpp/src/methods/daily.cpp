#include "methods/daily.hpp"

#include "methods/model.hpp"
#include "methods/signal_checks.hpp"

namespace vo2kit::methods {
namespace {

struct ClassNames {
  const char *model, *share, *weighted, *mean;
};
constexpr ClassNames kNames[DailyTotals::kClasses] = {
    {"bonomi2020-sedentary", "sedentary_share", "sedentary_weighted_cal_beat",
     "sedentary_tee_pulse_cal_beat"},
    {"bonomi2020-other", "other_share", "other_weighted_cal_beat", "other_tee_pulse_cal_beat"},
    {"bonomi2020-ambulatory", "ambulatory_share", "ambulatory_weighted_cal_beat",
     "ambulatory_tee_pulse_cal_beat"}};

Number hours(int epochs) { return Number(kEpochS * epochs) / 3600; }

float basal_cal_min(const vo2_basal_rules& terms, const vo2_person& person) {
  const float kcal_day = terms.constant + terms.mass_kg * person.mass_kg +
                         terms.height_m * person.height_m + terms.age_years * person.age_years +
                         (person.sex == VO2_FEMALE ? terms.female : 0);
  return kcal_day * 1000 / 1440;
}

float pal(const vo2_calibration& calibration, float movement_g) {
  return calibration.pal_intercept + calibration.pal_per_g * movement_g;
}

// The movement that ActiGraph counts stand for. The last point is a ceiling.
float movement_g_of(const vo2_calibration& calibration, float counts_min) {
  const float* x = calibration.actigraph_counts_min;
  const float* y = calibration.actigraph_movement_g;
  const auto i = std::upper_bound(x + 1, x + calibration.actigraph_points - 1, counts_min) - x;
  const float share = (counts_min - x[i - 1]) / (x[i] - x[i - 1]);
  return y[i - 1] + std::min(1.0F, std::max(0.0F, share)) * (y[i] - y[i - 1]);
}

// Marks each run of `least` epochs or more, and a margin around it. `holds` is asked of each epoch
// once, in order.
template <class Holds>
void mark_long_runs(WearLog& wear, int end, int least, int margin, WearLog::Flag flag,
                    Holds holds) {
  for (int i = wear.first(), run_first = i; i <= end; ++i) {
    if (i < end && holds(i)) continue;
    if (i - run_first >= least) {
      const int last = std::min(end, i + margin);
      for (int j = std::max(wear.first(), run_first - margin); j < last; ++j) wear.mark(j, flag);
    }
    run_first = i + 1;
  }
}

// The heart rate of a waking, worn epoch, or NaN.
float valid_bpm(const DailyJudge& judge, int epoch) {
  if (!judge.wear.awake(epoch)) return kNan;
  const float bpm = judge.heart.sound_at(epoch);
  const bool clear =
      !judge.heart.tracked() || judge.heart.quality(epoch) >= vo2_rules_shared.heart.least_quality;
  return clear && within(bpm, judge.rules.waking_bpm) ? bpm : kNan;
}

void add_window(const DailyJudge& judge, Span window, DailyTotals& totals, Trace& trace) {
  Mean amount;
  Mean hr_bpm;
  for (int i = window.first; i < window.end; ++i) {
    const float bpm = valid_bpm(judge, i);
    if (!std::isnan(bpm)) {
      amount.add(judge.wear.amount(i));
      hr_bpm.add(bpm);
    } else if (kEpochS * (amount.count + window.end - i - 1) < judge.rules.least_window_s) {
      return;
    }
  }
  const vo2_calibration& scale = judge.calibration;
  const float movement_g =
      judge.wear.by_counts() ? movement_g_of(scale, amount.value()) : amount.value();
  const int kind = movement_g < scale.thresholds_g[0]   ? 0
                   : movement_g < scale.thresholds_g[1] ? 1
                                                        : 2;
  const float energy_cal_min =
      pal(scale, movement_g) * basal_cal_min(judge.rules.basal_kcal_day, judge.person);
  const float tee_pulse_cal_beat = energy_cal_min / hr_bpm.value();
  trace.row("windows",
            {float(kEpochS * (window.first + window.end)) / 2, float(kind), tee_pulse_cal_beat});
  ++totals.windows[kind];
  totals.tee_pulse_cal_beat[kind] += double(tee_pulse_cal_beat);
  totals.movement_g += double(movement_g);
  totals.hr_bpm += double(hr_bpm.value());
  totals.hr_squares += double(square(hr_bpm.value()));
}

void add_hours(const DailyTotals& t, float duration_s, Findings& found) {
  const Number known = hours(t.valid + t.non_wear + t.asleep + t.without_heart);
  found.add_exactly("non_wear_hours", hours(t.non_wear));
  found.add_exactly("sleep_hours", hours(t.asleep));
  found.add_exactly("no_heart_rate_hours", hours(t.without_heart));
  found.add_exactly("missing_hours", std::max<Number>(0, Number{duration_s} / 3600 - known));
}

void check_days(const vo2_daily_rules& rules, const DailyTotals& t, Findings& found) {
  if (const int lacking_s = rules.enough_s - kEpochS * t.valid; lacking_s > 0) {
    found.doubt(VO2_WARN_SHORT_WEAR,
                graded(float(lacking_s), float(rules.enough_s - rules.least_s)),
                {"short_wear", hours(t.valid)});
  }
  for (int i = 0; i < DailyTotals::kClasses; ++i) {
    if (const float share = ratio(t.windows[i], t.count()); share > rules.most_share) {
      found.doubt(VO2_WARN_UNUSUAL_DAYS, 0.5F, {"unusual_days", share, i});
    }
  }
}

void check_sensor(const vo2_daily_rules& rules, const WearLog& wear, const DailyTotals& t,
                  Findings& found) {
  if (wear.site() == 0) {
    found.doubt(VO2_WARN_SITE, 0.5F, "wrist_assumed");
  } else if (wear.site() != VO2_WRIST) {
    found.doubt(VO2_WARN_SITE, 1, {"other_site", wear.site()});
  }
  if (!wear.by_counts() && wear.fs_hz() < rules.lowest_rate_hz) {
    found.doubt(VO2_WARN_SAMPLING_RATE, 0.5F, {"slow_wrist", wear.fs_hz()});
  }
  if (const float share = ratio(t.clipped, t.valid); share > rules.notable_clipped) {
    found.doubt(VO2_WARN_CLIPPING, graded(share, 1), {"clipping", share});
  }
}

void check_heart(const vo2_daily_rules& rules, const HeartLog& heart, const DailyTotals& t,
                 Findings& found) {
  const float without = ratio(t.without_heart, t.without_heart + t.valid);
  if (without > rules.notable_without_heart) {
    found.doubt(VO2_WARN_MISSING_DATA, graded(without, 1), {"missing", without});
  }
  if (t.mean(t.hr_squares - t.hr_bpm * t.hr_bpm / t.count()) < square(rules.least_sd_bpm)) {
    found.doubt(VO2_WARN_HEART_QUALITY, 1, {"flat_heart", t.mean(t.hr_bpm)});
  }
  check_corrections(heart, found);
  check_bare_ppg(heart, found);
}

}  // namespace

void DailyTotals::add(const DailyTotals& other) {
  valid += other.valid;
  non_wear += other.non_wear;
  asleep += other.asleep;
  without_heart += other.without_heart;
  clipped += other.clipped;
  for (int i = 0; i < kClasses; ++i) {
    windows[i] += other.windows[i];
    tee_pulse_cal_beat[i] += other.tee_pulse_cal_beat[i];
  }
  movement_g += other.movement_g;
  hr_bpm += other.hr_bpm;
  hr_squares += other.hr_squares;
}

void DailyJudge::mark_wear(int end) const {
  wear.clear_marks();
  mark_long_runs(wear, end, rules.non_wear_s / kEpochS, 0, WearLog::kNonWear, [this](int i) {
    return !wear.has(i, WearLog::kPresent) || wear.has(i, WearLog::kStill);
  });

  // The worn epochs in a window around each one, and the still among them.
  const int half = rules.sleep_window_s / kEpochS / 2;
  int worn = 0;
  int still = 0;
  const auto count = [&](int i, int sign) {
    if (i < wear.first() || i >= end || !wear.worn(i)) return;
    worn += sign;
    still += wear.has(i, WearLog::kStill) ? sign : 0;
  };
  for (int i = 0; i < half - 1; ++i) count(wear.first() + i, 1);
  mark_long_runs(wear, end, 2 * half, rules.sleep_margin_s / kEpochS, WearLog::kAsleep, [&](int i) {
    count(i + half - 1, 1);
    count(i - half - 1, -1);
    return float(still) + 1e-3F >= rules.sleep_still_share * float(worn);
  });
}

void DailyJudge::add_up(Span epochs, int end, DailyTotals& totals, Trace& trace) const {
  const int length = rules.window_s / kEpochS;
  for (int i = epochs.first; i < epochs.end; ++i) {
    if (!std::isnan(valid_bpm(*this, i))) {
      trace.row("valid_s", {float(kEpochS * i)});
      ++totals.valid;
      totals.clipped += wear.has(i, WearLog::kClipped) ? 1 : 0;
    } else if (wear.awake(i)) {
      ++totals.without_heart;
    } else if (wear.worn(i)) {
      ++totals.asleep;
    } else if (wear.has(i, WearLog::kPresent)) {
      ++totals.non_wear;
    }
    const Span window{i - length / 2, i - length / 2 + length};
    if (window.first < 0 || window.end > end || kEpochS * window.first % step_s != 0) continue;
    add_window(*this, window, totals, trace);
  }
}

void DailyJudge::add_features(const DailyTotals& t, const Model& model, Findings& found) const {
  found.add_exactly("valid_hours", hours(t.valid));
  if (kEpochS * t.valid < rules.least_s || t.count() == 0) {
    found.refuse(VO2_TOO_SHORT, "few_minutes");
  }
  if (t.count() == 0) return;
  const double* sums = t.tee_pulse_cal_beat;
  float tee_pulse_cal_beat = t.mean(sums[0] + sums[1] + sums[2]);
  for (int i = 0; i < DailyTotals::kClasses; ++i) {
    const Number share = Number(t.windows[i]) / Number(t.count());
    const float own_cal_beat = share > 0 ? float(sums[i] / t.windows[i]) : kNan;
    found.add_exactly(kNames[i].share, share);
    found.add(kNames[i].weighted, t.mean(sums[i]));
    found.add(kNames[i].mean, own_cal_beat);
    if (!same(model.name, kNames[i].model)) continue;
    if (share * Number(kEpochS * t.valid) < Number(rules.least_class_s)) {
      found.refuse(VO2_TOO_SHORT, {"rare_class", i});
    }
    tee_pulse_cal_beat = own_cal_beat;
  }
  found.add("tee_pulse_cal_beat", tee_pulse_cal_beat);
  found.add("mean_pal", pal(calibration, t.mean(t.movement_g)));
  found.add("mean_hr_bpm", t.mean(t.hr_bpm));
  // The mean of each window's ratio would be that of the stillest windows, and so of the noise.
  const float counts_min = calibration.plasqui_counts_per_g * t.mean(t.movement_g);
  if (counts_min > 0) found.add("hr_per_count", t.mean(t.hr_bpm) / counts_min);
  found.add("basal_cal_min", basal_cal_min(rules.basal_kcal_day, person));
}

void DailyJudge::conclude(const DailyTotals& totals, const Model& model, float duration_s,
                          Findings& found) const {
  add_features(totals, model, found);
  add_hours(totals, duration_s, found);
  choose(model, person, found);
  if (found.refused()) return;
  if (calibration.rebuilt != 0) found.doubt(VO2_WARN_REBUILT_CALIBRATION, 0.5F, "rebuilt");
  check_days(rules, totals, found);
  check_sensor(rules, wear, totals, found);
  check_heart(rules, heart, totals, found);
  methods::conclude(model, person, found);
}

}  // namespace vo2kit::methods
