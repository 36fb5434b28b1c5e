#include "methods/ruffier_phases.hpp"

#include <cstdlib>
#include <type_traits>

namespace vo2kit::methods {
namespace {

// The heart rate's levels around squats that begin at some second.
struct Levels {
  Levels(const vo2_ruffier_rules& rules, const HeartLog& heart, int squat_s) {
    const int end_s = squat_s + rules.squats_s;
    rest_bpm = heart.mean(squat_s - 150, squat_s - 60);
    peak_bpm = heart.mean(end_s - 10, end_s + 5);
    late_bpm = heart.mean(end_s + 60, end_s + rules.recovery_s);
  }

  float rise_bpm() const { return peak_bpm - rest_bpm; }
  float fall_bpm() const { return peak_bpm - late_bpm; }

  float rest_bpm, peak_bpm, late_bpm;
};

// The heart rate around one start of the squats, less its mean. Its second 0 is that start.
struct Window {
  Window(const vo2_ruffier_rules& rules, const HeartLog& its_heart, int its_start_s)
      : heart(its_heart),
        start_s(its_start_s),
        squats{0, rules.squats_s},
        after{squats.end, squats.end + rules.shape.after_s},
        seconds(float(rules.shape.before_s + after.end)),
        mean_bpm(heart.mean(start_s - rules.shape.before_s, start_s + after.end)) {
    for (int t = -rules.shape.before_s; t < after.end; ++t) squares += square(at(t));
    for (int t = after.first; t < after.end; ++t) sum_after += at(t);
  }

  float at(int t) const { return heart.bridged(start_s + t) - mean_bpm; }

  const HeartLog& heart;
  int start_s;
  Span squats, after;
  float seconds, mean_bpm, squares = 0, sum_after = 0;
};

// The curve 1 - exp(-t / time_s) through a span, and its sums. A shape is made of three such
// pieces, so these sums fit all of the several hundred shapes.
struct Piece {
  Piece() = default;
  Piece(const Window& window, Span span, float time_s) : keeps(std::exp(-1 / time_s)) {
    float left = 1;
    for (int t = span.first; t < span.end; ++t, left *= keeps) {
      if (t == 0) left_at_start = left;
      sum += 1 - left;
      squares += square(1 - left);
      product += (1 - left) * window.at(t);
    }
    reached = 1 - left;
  }

  float keeps = 0, sum = 0, squares = 0, product = 0, reached = 0, left_at_start = 1;
};

// The sum of the products of two pieces during the squats.
float overlap(const Window& window, const Piece& a, const Piece& b) {
  float left_a = a.left_at_start;
  float left_b = b.left_at_start;
  float sum = 0;
  for (int t = 0; t < window.squats.end; ++t, left_a *= a.keeps, left_b *= b.keeps) {
    sum += (1 - left_a) * (1 - left_b);
  }
  return sum;
}

// How much of the window's sum of squares one shape explains, by Gram-Schmidt. Its curves are (1) a
// level after the squats, (2) the rise and (3) the step on standing. The last two decay to the
// first.
float explained(const Window& window, const Piece& rise, const Piece* stand, float shared,
                const Piece& fall) {
  // Of the decay, which is 1 less the piece `fall`.
  const auto after_s = float(window.after.length());
  const float decay_sum = after_s - fall.sum;
  const float decay_squares = after_s - 2 * fall.sum + fall.squares;
  const float decay_fall = fall.sum - fall.squares;
  const float decay_product = window.sum_after - fall.product;
  const auto centred = [&](float products, float a, float b) {
    return products - a * b / window.seconds;
  };

  const float rise_sum = rise.sum + rise.reached * decay_sum;
  const float g11 = centred(fall.squares, fall.sum, fall.sum);
  const float g12 = centred(rise.reached * decay_fall, fall.sum, rise_sum);
  const float g22 =
      centred(rise.squares + square(rise.reached) * decay_squares, rise_sum, rise_sum) -
      square(g12) / g11;
  const float b2 = rise.product + rise.reached * decay_product - g12 * fall.product / g11;
  const float two = square(fall.product) / g11 + square(b2) / g22;
  if (stand == nullptr) return two;

  const float stand_sum = stand->sum + stand->reached * decay_sum;
  const float g13 = centred(stand->reached * decay_fall, fall.sum, stand_sum);
  const float g23 =
      centred(shared + rise.reached * stand->reached * decay_squares, rise_sum, stand_sum) -
      g12 * g13 / g11;
  const float g33 =
      centred(stand->squares + square(stand->reached) * decay_squares, stand_sum, stand_sum) -
      square(g13) / g11 - square(g23) / g22;
  const float b3 =
      stand->product + stand->reached * decay_product - g13 * fall.product / g11 - g23 * b2 / g22;
  return two + square(b3) / g33;
}

struct Fit {
  float misfit = INFINITY;
  Phases phases{};
  bool close = false;
};

void try_shapes(const vo2_shape_rules& rules, const Window& window, Fit& best) {
  constexpr int kRises = std::extent_v<decltype(rules.rise_times_s)>;
  constexpr int kFalls = std::extent_v<decltype(rules.fall_times_s)>;
  Piece rises[kRises];
  Piece falls[kFalls];
  for (int i = 0; i < kRises; ++i) rises[i] = {window, window.squats, rules.rise_times_s[i]};
  for (int i = 0; i < kFalls; ++i) falls[i] = {window, window.after, rules.fall_times_s[i]};

  const auto try_pause = [&](int pause_s, const Piece* stand) {
    for (const Piece& rise : rises) {
      const float shared = stand != nullptr ? overlap(window, rise, *stand) : 0;
      for (const Piece& fall : falls) {
        const float residual = window.squares - explained(window, rise, stand, shared, fall);
        const float misfit = residual * (stand != nullptr ? rules.pause_handicap : 1);
        if (misfit >= best.misfit) continue;
        best = {misfit,
                {std::max(0, window.start_s - pause_s), window.start_s},
                residual <= (1 - rules.least_fit) * window.squares};
      }
    }
  };
  for (const int pause_s : rules.pauses_s) {
    for (const float standing_s : rules.standing_times_s) {
      // Without a pause there is no step, which would only let the rise take any form.
      const Piece stand(window, {-pause_s, window.squats.end}, standing_s);
      try_pause(pause_s, pause_s > 0 ? &stand : nullptr);
    }
  }
}

// The start at which the heart rate stands out most from what comes before and after.
int rough_start_s(const vo2_ruffier_rules& rules, const HeartLog& heart) {
  int best_s = 0;
  float most_bpm = -INFINITY;
  for (int i = 0; i < heart.size(); ++i) {
    const Levels levels(rules, heart, i);
    const float excess_bpm = std::min(levels.rise_bpm(), levels.fall_bpm());
    if (excess_bpm <= most_bpm) continue;
    most_bpm = excess_bpm;
    best_s = i;
  }
  return best_s;
}

// From where the heart rate passes half of its rise to where it last has nine tenths. The heart is
// as late at the one as at the other, so this is within a few seconds of the effort's length.
int effort_s(const HeartLog& heart, Span squats, float rest_bpm) {
  const auto risen_bpm = [&](int second) { return heart.mean(second - 3, second + 4) - rest_bpm; };
  int top_s = squats.first;
  for (int i = squats.first; i < squats.end + squats.length() / 2; ++i) {
    if (risen_bpm(i) > risen_bpm(top_s)) top_s = i;
  }
  const float top_bpm = risen_bpm(top_s);
  int first_s = top_s;
  while (first_s > 0 && risen_bpm(first_s) > 0.5F * top_bpm) --first_s;
  int last_s = top_s;
  for (int i = top_s; i < heart.size() && risen_bpm(i) > 0.7F * top_bpm; ++i) {
    if (risen_bpm(i) > 0.9F * top_bpm) last_s = i;
  }
  return last_s - first_s;
}

}  // namespace

Phases find_phases(const Request& request, const vo2_ruffier_rules& rules, const HeartLog& heart,
                   Findings& found) {
  const int about_s = request.start_given() ? std::min(nearest(request.start_s), heart.size() - 1)
                                            : rough_start_s(rules, heart);
  const int reach_s = request.start_given() ? 0 : rules.shape.search_s;
  Fit best;
  for (int i = std::max(0, about_s - reach_s); i <= std::min(heart.size() - 1, about_s + reach_s);
       ++i) {
    try_shapes(rules.shape, Window(rules, heart, i), best);
  }
  const Levels levels(rules, heart, best.phases.squat_s);
  if (levels.rise_bpm() < rules.shape.least_rise_bpm) found.refuse(VO2_NO_EFFORT, "no_rise");
  if (levels.fall_bpm() < rules.shape.least_fall_bpm) found.refuse(VO2_NO_EFFORT, "no_fall");
  if (!best.close) found.refuse(VO2_NO_EFFORT, "other_shape");
  return best.phases;
}

void check_effort(const Request& request, const vo2_ruffier_rules& rules, const HeartLog& heart,
                  int squat_s, Findings& found) {
  const vo2_shape_rules& shape = rules.shape;
  const Levels levels(rules, heart, squat_s);
  // Getting up for a moment, or a start in one's sleep, has the shape but not the size.
  if (levels.rise_bpm() < shape.usual_rise_bpm) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"small_rise", levels.rise_bpm()});
  } else if (levels.fall_bpm() < shape.usual_fall_share * levels.rise_bpm()) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"small_fall", levels.rise_bpm(), levels.fall_bpm()});
  }
  const int length_s = effort_s(heart, {squat_s, squat_s + rules.squats_s}, levels.rest_bpm);
  if (length_s < shape.effort_s[0] || length_s > shape.effort_s[1]) {
    found.doubt(VO2_WARN_PROTOCOL, 1,
                {"effort_length", length_s < rules.squats_s ? "shorter" : "longer"});
  }

  float most_bpm = std::max(shape.least_rise_bpm, shape.other_effort_share * levels.rise_bpm());
  int other_s = -1;
  for (int i = 0; !request.start_given() && i < heart.size(); ++i) {
    if (std::abs(i - squat_s) <= rules.recovery_s) continue;
    if (const float rise_bpm = Levels(rules, heart, i).rise_bpm(); rise_bpm > most_bpm) {
      most_bpm = rise_bpm;
      other_s = i;
    }
  }
  if (other_s >= 0) found.doubt(VO2_WARN_SIGNAL_NOT_USED, 0, {"other_effort", other_s, squat_s});
}

}  // namespace vo2kit::methods
