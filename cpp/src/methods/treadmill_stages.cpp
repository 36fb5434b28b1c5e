#include "methods/treadmill_stages.hpp"

namespace vo2kit::methods {
namespace {

using Rules = vo2_stages_rules;

// Matches the stretches of running that end after the start to the protocol.
Stages lay_out(const Rules& rules, const Stages& bouts, int start_s, Findings& found) {
  const int length_s = bouts.spans[0].end - start_s;
  if (length_s < rules.shortest_s) found.refuse(VO2_TOO_SHORT, {"short_run", length_s, start_s});
  if (length_s < rules.nearly_whole_s) {
    found.doubt(VO2_WARN_SHORT_PHASE, graded(float(rules.stage_s - length_s), 60),
                {"short_warmup", length_s});
  }
  const int warm_s = start_s + rules.stage_s;
  Stages stages{{{start_s, std::min(bouts.spans[0].end, warm_s)}}, 1};
  if (length_s > 2 * rules.stage_s + rules.overrun_s) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"no_rests", length_s});
    return stages;
  }
  // The paper leaves open whether a rest follows the warm-up, so stage 1 may follow at once.
  if (length_s >= rules.stage_s + rules.shortest_s) {
    stages.spans[stages.count++] = {warm_s, std::min(bouts.spans[0].end, warm_s + rules.stage_s)};
  }
  for (int i = 1; i < bouts.count && stages.count < kStageCount; ++i) {
    const Span bout = bouts.spans[i];
    const bool rested = bout.first - bouts.spans[i - 1].end <= rules.longest_rest_s;
    const bool lasts = bout.length() >= rules.shortest_s;
    if (!rested || !lasts || bout.length() > rules.stage_s + rules.overrun_s) break;
    stages.spans[stages.count++] = {bout.first, std::min(bout.end, bout.first + rules.stage_s)};
  }
  return stages;
}

// The next stretch of running after `bout`, past any stumbles. False if there is none.
bool next_bout(const Rules& rules, const RunningLog& running, Span& bout) {
  for (int second = bout.end; second < running.end_s(); ++second) {
    if (!running.runs_at(second)) continue;
    for (bout = {second, second + 1}; second < bout.end + rules.longest_stumble_s; ++second) {
      if (running.runs_at(second + 1)) bout.end = second + 2;
    }
    if (bout.length() > rules.longest_stumble_s) return true;
  }
  return false;
}

// exp(-1 / time_s), for 5 s or more. The library's function would take 1 kB of flash.
float left_after_a_second(float time_s) {
  const float x = 1 / time_s;
  return 1 - x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5))));
}

// Fits a level and then an exponential rise, for each onset in a span.
int fit_onset(const Rules& rules, const HeartLog& heart, Span onsets) {
  const int end = std::min(heart.size(), onsets.end + 90);
  const float mean_bpm = heart.mean(onsets.first, end);
  int best = onsets.first;
  float best_fit = -INFINITY;
  for (int onset = onsets.first; onset < onsets.end; ++onset) {
    for (const float rise_s : rules.rise_times_s) {
      const float keeps = left_after_a_second(rise_s);
      float left = 1;
      float sum = 0;
      float squares = 0;
      float product = 0;
      for (int second = onset + 1; second < end; ++second) {
        left *= keeps;
        sum += 1 - left;
        squares += square(1 - left);
        product += (1 - left) * (heart.bridged(second) - mean_bpm);
      }
      const float spread = squares - square(sum) / float(end - onsets.first);
      const float fit = product / std::sqrt(std::max(1e-18F, spread));
      if (fit <= best_fit) continue;
      best_fit = fit;
      best = onset;
    }
  }
  return best;
}

// Of the last minute of a stage that begins then.
float level_bpm(const Rules& rules, const HeartLog& heart, int start_s) {
  return heart.mean(start_s + rules.stage_s - 60, start_s + rules.stage_s);
}

bool rises_at(const Rules& rules, const HeartLog& heart, int second, float least_bpm) {
  const float early_bpm = heart.mean(second + 60, second + 120);
  return second < heart.size() && early_bpm >= least_bpm - 10 &&
         early_bpm - heart.mean(second - 30, second) >= rules.onset_rise_bpm &&
         level_bpm(rules, heart, second) >= std::max(least_bpm, early_bpm - rules.unsteady_bpm);
}

int onset_s(const Rules& rules, const HeartLog& heart, Findings& found) {
  bool starts_high = heart.mean(0, 10) >= rules.clearly_running_bpm;
  for (int i = 0; starts_high && i < rules.stage_s / 2; ++i) {
    starts_high = !rises_at(rules, heart, i, 0);
  }
  if (starts_high) {
    found.doubt(VO2_WARN_PROTOCOL, 0.5F, "starts_high");
    return heart.first_known();
  }
  // A walk beforehand raises the heart rate too, so a rise to a clear running level comes first.
  for (const float least_bpm : {rules.clearly_running_bpm, rules.lowest_running_bpm}) {
    for (int first = 0; first < heart.size(); ++first) {
      int end = first;
      while (end < first + 180 && rises_at(rules, heart, end, least_bpm)) ++end;
      if (end > first) return fit_onset(rules, heart, {std::max(0, first - 30), end});
    }
  }
  found.refuse(VO2_NO_EFFORT, "no_rise");
  return 0;
}

bool rests_at(const Rules& rules, const HeartLog& heart, int second) {
  const float fall_bpm = heart.mean(second - 20, second) - heart.mean(second + 35, second + 55);
  return second < heart.size() && fall_bpm >= rules.rest_fall_bpm;
}

// Up to the first rest on the timetable, or to a peak that the heart rate falls far back from.
int first_run_end_s(const Rules& rules, const HeartLog& heart, int start_s) {
  int peak = start_s;
  for (int i = start_s; i < std::min(heart.size(), start_s + rules.stage_s); ++i) {
    if (heart.mean(i - 10, i + 10) > heart.mean(peak - 10, peak + 10)) peak = i;
  }
  const float peak_bpm = heart.mean(peak, std::min(heart.size(), peak + 10));
  if (peak_bpm - level_bpm(rules, heart, start_s) > 2 * rules.unsteady_bpm) return peak + 1;
  for (const int end_s : {start_s + rules.stage_s, start_s + 2 * rules.stage_s}) {
    if (rests_at(rules, heart, end_s)) return end_s;
  }
  return heart.size();
}

// Doubts a run whose heart rate falls before the warm-up ends, or leaps after it.
void check_one_level(const Rules& rules, const HeartLog& heart, Span run, Findings& found) {
  const int warm_s = run.first + rules.stage_s;
  float highest_bpm = 0;
  float trend_bpm = 0;
  for (int i = run.first + 60; i < std::min(run.end, warm_s); ++i) {
    trend_bpm = heart.mean(i - 15, i);
    highest_bpm = std::max(highest_bpm, trend_bpm);
  }
  if (highest_bpm - trend_bpm > rules.unsteady_bpm) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"falls_early", highest_bpm - trend_bpm});
  }
  const Span later{warm_s + 60, std::min(run.end, warm_s + 120)};
  if (later.length() <= 0) return;
  const float rise_bpm = heart.mean(later.first, later.end) - trend_bpm;
  if (rise_bpm > 2 * rules.unsteady_bpm) found.doubt(VO2_WARN_PROTOCOL, 1, {"leaps", rise_bpm});
}

}  // namespace

Stages stages_from_motion(const Request& request, const Rules& rules, const RunningLog& running,
                          int site, Findings& found) {
  // The first stretch that can be the warm-up, or else the longest.
  Span best{};
  for (Span bout{}; best.length() < rules.shortest_s && next_bout(rules, running, bout);) {
    if (bout.length() > best.length()) best = bout;
  }
  if (best.end == 0) found.refuse(VO2_NO_EFFORT, {"no_running", site});
  const int start_s = request.start_given() ? nearest(request.start_s) : best.first;

  Stages bouts{};
  int earlier_s = 0;
  for (Span bout{}; bouts.count < kStageCount && next_bout(rules, running, bout);) {
    found.trace.row("runs_s", {float(bout.first), float(bout.end)});
    earlier_s += std::max(0, std::min(bout.end, start_s) - bout.first);
    if (bout.end > start_s) bouts.spans[bouts.count++] = bout;
  }
  if (bouts.count == 0 || bouts.spans[0].first > start_s + rules.longest_stumble_s) {
    found.refuse(VO2_NO_EFFORT, "nobody_runs");
  }
  const Stages stages = lay_out(rules, bouts, start_s, found);
  if (earlier_s > rules.tiring_run_s) found.doubt(VO2_WARN_PROTOCOL, 0.5F, {"tired", earlier_s});
  const float share = running.running_share(stages.spans[0]);
  if (share < rules.least_running_share) found.refuse(VO2_NOT_THE_PROTOCOL, {"stops", site, share});
  if (share < rules.steady_running_share) {
    found.doubt(VO2_WARN_PROTOCOL, graded(1 - share, 1 - rules.least_running_share),
                {"stumbles", site, share});
  }
  return stages;
}

Stages stages_from_heart_rate(const Request& request, const Rules& rules, const HeartLog& heart,
                              Findings& found) {
  const int start_s = request.start_given() ? std::min(nearest(request.start_s), heart.size() - 1)
                                            : onset_s(rules, heart, found);
  Span run{start_s, first_run_end_s(rules, heart, start_s)};
  check_one_level(rules, heart, run, found);
  Stages bouts{{run}, 1};
  while (bouts.count < kStageCount && run.length() >= rules.stage_s &&
         rests_at(rules, heart, run.end) && run.end + rules.rest_s < heart.size()) {
    const float before_bpm = heart.mean(run.end - 30, run.end);
    run.first = run.end + rules.rest_s;
    run.end = std::min(heart.size(), run.first + rules.stage_s);
    if (level_bpm(rules, heart, run.first) < before_bpm - rules.unsteady_bpm) break;
    bouts.spans[bouts.count++] = run;
  }
  return lay_out(rules, bouts, start_s, found);
}

}  // namespace vo2kit::methods
