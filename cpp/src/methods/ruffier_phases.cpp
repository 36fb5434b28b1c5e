#include "methods/ruffier_phases.hpp"

#include <cstdlib>
#include <type_traits>

namespace vo2kit::methods {
namespace {

// The heart rate's levels around squats that begin at some second.
struct Levels {
  float rest_bpm() const { return heart.mean(squat_s - 150, squat_s - 60); }
  float peak_bpm() const { return heart.mean(end_s() - 10, end_s() + 5); }
  float late_bpm() const { return heart.mean(end_s() + 60, end_s() + rules.recovery_s); }
  float rise_bpm() const { return peak_bpm() - rest_bpm(); }
  float fall_bpm() const { return peak_bpm() - late_bpm(); }
  int end_s() const { return squat_s + rules.squats_s; }

  const vo2_ruffier_rules& rules;
  const HeartLog& heart;
  int squat_s;
};

// The heart rate around one start of the squats, and its sums about its mean. Its second 0 is that
// start.
struct Window {
  Window(const vo2_ruffier_rules& rules, const HeartLog& its_heart, int its_start_s)
      : heart(its_heart),
        start_s(its_start_s),
        squats{0, rules.squats_s},
        after{squats.end, squats.end + rules.shape.after_s},
        seconds(float(rules.shape.before_s + after.end)),
        mean_bpm(heart.mean(start_s - rules.shape.before_s, start_s + after.end)),
        sum_after(float(after.length()) *
                  (heart.mean(start_s + after.first, start_s + after.end) - mean_bpm)) {
    for (int t = -rules.shape.before_s; t < after.end; ++t) squares += square(at(t) - mean_bpm);
  }

  float at(int t) const { return heart.bridged(start_s + t); }

  const HeartLog& heart;
  int start_s;
  Span squats, after;
  float seconds, mean_bpm, sum_after, squares = 0;
};

// The curve 1 - exp(-t / time_s) through a span, and its sums. A shape is made of three such
// pieces, so these sums fit all of the several hundred shapes.
class Piece {
 public:
  Piece() = default;
  Piece(const Window& window, Span span, float time_s)
      : span_(span), keeps_(std::exp(-1 / time_s)), origin_bpm_(float(nearest(window.mean_bpm))) {
    float left = 1;
    for (int t = span.first; t < span.end; ++t, left *= keeps_) {
      if (t == 0) left_at_start_ = left;
      sum += 1 - left;
      squares += square(1 - left);
      heart_sum_ += window.at(t) - origin_bpm_;
      heart_product_ += (1 - left) * (window.at(t) - origin_bpm_);
    }
    reached = 1 - left;
  }

  // Moves to the window that begins a second earlier. Each rate then lies one second further along
  // the curve, so the product needs no new sum. Moving forwards would let rounding errors grow.
  void step_back(const Window& window) {
    const float leaving_bpm = window.at(span_.end) - origin_bpm_;
    heart_product_ += (1 - keeps_) * (heart_sum_ - heart_product_) - reached * leaving_bpm;
    heart_sum_ += window.at(span_.first) - origin_bpm_ - leaving_bpm;
    product = heart_product_ - sum * (window.mean_bpm - origin_bpm_);
  }

  // The sum of the products of two pieces during the squats.
  float overlap(const Piece& other) const {
    float left = left_at_start_;
    float other_left = other.left_at_start_;
    float total = 0;
    for (int t = 0; t < span_.end; ++t, left *= keeps_, other_left *= other.keeps_) {
      total += (1 - left) * (1 - other_left);
    }
    return total;
  }

  float sum = 0, squares = 0, reached = 0, product = 0;

 private:
  Span span_{};
  float keeps_ = 0, left_at_start_ = 1;
  // Sums of the heart rate keep more digits from an origin near its mean.
  float origin_bpm_ = 0, heart_sum_ = 0, heart_product_ = 0;
};

// How much of a window's sum of squares a shape explains, by Gram-Schmidt. Its curves are (1) a
// level after the squats, (2) the rise and (3) the step on standing. The last two decay to the
// first. The work on the first two serves every step.
class Projection {
 public:
  Projection(const Window& window, const Piece& rise, const Piece& fall)
      : seconds_(window.seconds),
        rise_reached_(rise.reached),
        fall_sum_(fall.sum),
        b1_(fall.product),
        decay_sum_(float(window.after.length()) - fall.sum),
        decay_squares_(float(window.after.length()) - 2 * fall.sum + fall.squares),
        decay_fall_(fall.sum - fall.squares),
        decay_product_(window.sum_after - b1_),
        rise_sum_(rise.sum + rise.reached * decay_sum_),
        g11_(centred(fall.squares, fall.sum, fall.sum)),
        g12_(centred(rise.reached * decay_fall_, fall.sum, rise_sum_)),
        g22_(centred(rise.squares + square(rise.reached) * decay_squares_, rise_sum_, rise_sum_) -
             square(g12_) / g11_),
        b2_(rise.product + rise.reached * decay_product_ - g12_ * b1_ / g11_) {}

  float by_rise_and_fall() const { return square(b1_) / g11_ + square(b2_) / g22_; }

  // What the step explains besides. `shared` is its overlap with the rise.
  float by_standing(const Piece& stand, float shared) const {
    const float stand_sum = stand.sum + stand.reached * decay_sum_;
    const float g13 = centred(stand.reached * decay_fall_, fall_sum_, stand_sum);
    const float g23 =
        centred(shared + rise_reached_ * stand.reached * decay_squares_, rise_sum_, stand_sum) -
        g12_ * g13 / g11_;
    const float g33 =
        centred(stand.squares + square(stand.reached) * decay_squares_, stand_sum, stand_sum) -
        square(g13) / g11_ - square(g23) / g22_;
    const float b3 =
        stand.product + stand.reached * decay_product_ - g13 * b1_ / g11_ - g23 * b2_ / g22_;
    return square(b3) / g33;
  }

 private:
  VO2_INLINE float centred(float products, float a, float b) const {
    return products - a * b / seconds_;
  }

  float seconds_, rise_reached_, fall_sum_, b1_;
  // Of the decay, which is 1 less the piece `fall`.
  float decay_sum_, decay_squares_, decay_fall_, decay_product_;
  float rise_sum_, g11_, g12_, g22_, b2_;
};

struct Fit {
  float misfit = INFINITY;
  Phases phases{};
  bool close = false;
};

// Every shape that the test may have, laid over the heart rate at one start of the squats.
class Shapes {
 public:
  Shapes(const vo2_shape_rules& rules, const Window& window) : rules_(rules) {
    for (int i = 0; i < kFalls; ++i) falls_[i] = {window, window.after, rules.fall_times_s[i]};
    for (int i = 0; i < kStands; ++i) {
      const Span standing{-pause_s(i), window.squats.end};
      stands_[i] = {window, standing, rules.standing_times_s[i % kSteepnesses]};
    }
    for (int i = 0; i < kRises; ++i) {
      rises_[i] = {window, window.squats, rules.rise_times_s[i]};
      for (int j = 0; j < kStands; ++j) overlaps_[i][j] = rises_[i].overlap(stands_[j]);
    }
  }

  void step_back(const Window& window) {
    for (Piece& piece : rises_) piece.step_back(window);
    for (Piece& piece : falls_) piece.step_back(window);
    for (Piece& piece : stands_) piece.step_back(window);
  }

  void try_each(const Window& window, Fit& best) const {
    for (int i = 0; i < kRises; ++i) {
      for (const Piece& fall : falls_) {
        const Projection explained(window, rises_[i], fall);
        const float unexplained = window.squares - explained.by_rise_and_fall();
        for (int j = 0; j < kStands; ++j) {
          // Without a pause there is no step, which would only let the rise take any form.
          const bool stands = pause_s(j) > 0;
          const float residual =
              unexplained - (stands ? explained.by_standing(stands_[j], overlaps_[i][j]) : 0);
          const float misfit = residual * (stands ? rules_.pause_handicap : 1);
          if (misfit >= best.misfit) continue;
          best = {misfit,
                  {std::max(0, window.start_s - pause_s(j)), window.start_s},
                  residual <= (1 - rules_.least_fit) * window.squares};
        }
      }
    }
  }

 private:
  using Rules = vo2_shape_rules;
  static constexpr int kRises = std::extent_v<decltype(Rules::rise_times_s)>;
  static constexpr int kFalls = std::extent_v<decltype(Rules::fall_times_s)>;
  static constexpr int kSteepnesses = std::extent_v<decltype(Rules::standing_times_s)>;
  static constexpr int kStands = kSteepnesses * std::extent_v<decltype(Rules::pauses_s)>;

  int pause_s(int stand) const { return rules_.pauses_s[stand / kSteepnesses]; }

  const Rules& rules_;
  Piece rises_[kRises], falls_[kFalls], stands_[kStands];
  float overlaps_[kRises][kStands];
};

// The start at which the heart rate stands out most from what comes before and after.
int rough_start_s(const vo2_ruffier_rules& rules, const HeartLog& heart) {
  int best_s = 0;
  float most_bpm = -INFINITY;
  for (int i = 0; i < heart.size(); ++i) {
    const Levels levels{rules, heart, i};
    const float rise_bpm = levels.rise_bpm();
    if (rise_bpm <= most_bpm) continue;
    const float excess_bpm = std::min(rise_bpm, levels.fall_bpm());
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
  const int latest_s = std::min(heart.size() - 1, about_s + reach_s);
  Shapes shapes(rules.shape, Window(rules, heart, latest_s + 1));
  Fit best;
  for (int i = latest_s; i >= std::max(0, about_s - reach_s); --i) {
    const Window window(rules, heart, i);
    shapes.step_back(window);
    shapes.try_each(window, best);
  }
  const Levels levels{rules, heart, best.phases.squat_s};
  if (levels.rise_bpm() < rules.shape.least_rise_bpm) found.refuse(VO2_NO_EFFORT, "no_rise");
  if (levels.fall_bpm() < rules.shape.least_fall_bpm) found.refuse(VO2_NO_EFFORT, "no_fall");
  if (!best.close) found.refuse(VO2_NO_EFFORT, "other_shape");
  return best.phases;
}

void check_effort(const Request& request, const vo2_ruffier_rules& rules, const HeartLog& heart,
                  int squat_s, Findings& found) {
  const vo2_shape_rules& shape = rules.shape;
  const Levels levels{rules, heart, squat_s};
  // Getting up for a moment, or a start in one's sleep, has the shape but not the size.
  if (levels.rise_bpm() < shape.usual_rise_bpm) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"small_rise", levels.rise_bpm()});
  } else if (levels.fall_bpm() < shape.usual_fall_share * levels.rise_bpm()) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"small_fall", levels.rise_bpm(), levels.fall_bpm()});
  }
  const int length_s = effort_s(heart, {squat_s, squat_s + rules.squats_s}, levels.rest_bpm());
  if (length_s < shape.effort_s[0] || length_s > shape.effort_s[1]) {
    found.doubt(VO2_WARN_PROTOCOL, 1,
                {"effort_length", length_s < rules.squats_s ? "shorter" : "longer"});
  }

  float most_bpm = std::max(shape.least_rise_bpm, shape.other_effort_share * levels.rise_bpm());
  int other_s = -1;
  for (int i = 0; !request.start_given() && i < heart.size(); ++i) {
    if (std::abs(i - squat_s) <= rules.recovery_s) continue;
    if (const float rise_bpm = Levels{rules, heart, i}.rise_bpm(); rise_bpm > most_bpm) {
      most_bpm = rise_bpm;
      other_s = i;
    }
  }
  if (other_s >= 0) found.doubt(VO2_WARN_SIGNAL_NOT_USED, 0, {"other_effort", other_s, squat_s});
}

}  // namespace vo2kit::methods
