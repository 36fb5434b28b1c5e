#include "methods/running.hpp"

namespace vo2kit::methods {
namespace {

// The sum of the products of the movement along `a` with that along `b`.
float between(const Vector& a, const float* p, const Vector& b) {
  return stream::dot(
      a, Vector{p[0] * b.x + p[1] * b.y + p[2] * b.z, p[1] * b.x + p[3] * b.y + p[4] * b.z,
                p[2] * b.x + p[4] * b.y + p[5] * b.z});
}

Vector mix(float c, const Vector& a, float s, const Vector& b) {
  return {c * a.x + s * b.x, c * a.y + s * b.y, c * a.z + s * b.z};
}

}  // namespace

// A leg swings furthest along the direction of travel. The trunk brakes and pushes alike on every
// step, but sways left on one and right on the next. Either way, forward is the main axis of the
// lagged products.
bool Strides::find_heading(const vo2_running_rules& rules, int site, Vector& forward,
                           Vector& sideways) const {
  const Vector x = forward;
  const Vector y = sideways;
  const float excess = between(x, lagged_, x) - between(y, lagged_, y);
  const float shared = 2 * between(x, lagged_, y);
  const float slope = shared / (std::abs(excess) + hypot2(excess, shared));
  const float length = hypot2(1, slope);
  const float c = (excess < 0 ? slope : 1) / length;
  const float s = (excess < 0 ? 1 : slope) / length;
  const Vector sway = mix(-s, x, c, y);
  const bool alternates =
      between(sway, lagged_, sway) < -rules.least_sway_alternation * between(sway, spread_, sway);
  if (std::isnan(slope) || !(is_leg(site) || alternates)) return false;
  forward = mix(c, x, s, y);
  sideways = sway;
  return true;
}

}  // namespace vo2kit::methods
