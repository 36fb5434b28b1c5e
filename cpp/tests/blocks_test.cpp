// The block forms of the primitives, at every length that leaves their unrolled loops a remainder.

#include <vector>

#include "check.hpp"
#include "vo2kit/stream/butterworth.hpp"
#include "vo2kit/stream/correlation.hpp"
#include "vo2kit/stream/variance.hpp"

namespace vo2kit::stream {
namespace {

using test::near;

// No longer than asked for, so that the sanitizer sees a read past either end.
std::vector<float> noise_about(double centre, Index n, test::Noise& noise) {
  std::vector<float> x(static_cast<std::size_t>(n));
  for (float& value : x) value = float(centre + noise());
  return x;
}

void check_filter(Index count, Index n, Index stride) {
  Section<double> designed[5];
  CHECK(butterworth(2 * count, Band::kLowpass, 20, 0, 100, designed));
  Section<float> sections[5];
  for (Index k = 0; k < count; ++k) sections[k] = section_cast<float>(designed[k]);
  test::Noise noise;
  const auto x = noise_about(0, n * stride, noise);
  auto y = x;
  SectionState<float> block_states[5] = {};
  filter_block(sections, block_states, count, y.data(), y.data(), n, stride);
  SectionState<float> states[5];
  Cascade<float> filter(sections, states, count);
  for (std::size_t i = 0; i < x.size(); ++i) {
    CHECK(y[i] == (Index(i) % stride == 0 ? filter.push(x[i]) : x[i]));
  }
  for (Index k = 0; k < count; ++k) {
    CHECK(block_states[k].z0 == states[k].z0 && block_states[k].z1 == states[k].z1);
  }
}

TEST(a_block_is_filtered_exactly_as_its_samples_are) {
  for (Index count = 1; count <= 5; ++count) {
    for (Index n = 0; n < 70; ++n) {
      check_filter(count, n, 1);
      check_filter(count, n, 3);
    }
  }
}

// A vector unit may treat these otherwise than the scalar one does.
TEST(a_block_changes_no_bit_as_a_filter_decays_to_nothing_or_overflows) {
  const Section<float> sections[] = {{0.2F, 0.4F, 0.2F, 1, -0.4F, 0.2F},
                                     {0.3F, 0.1F, -0.2F, 1, -0.5F, -0.2F}};
  for (const float impulse : {-1e-30F, 3e38F, INFINITY}) {
    for (const Section<float>* first : {sections, sections + 1}) {
      const Index count = std::end(sections) - first;
      float x[200] = {impulse, impulse};
      float y[200];
      SectionState<float> states[2][2];
      Cascade<float>(first, states[0], count).process(x, y, 200);
      Cascade<float> filter(first, states[1], count);
      for (float& value : x) value = filter.push(value);
      for (int i = 0; i < 200; ++i) {
        CHECK(std::isnan(x[i]) ? std::isnan(y[i])
                               : x[i] == y[i] && std::signbit(x[i]) == std::signbit(y[i]));
      }
    }
  }
}

TEST(a_whole_correlation_equals_its_elements) {
  test::Noise noise;
  for (Index n = 1; n < 42; ++n) {
    for (Index m = 1; m < 42; ++m) {
      const auto a = noise_about(0, n, noise);
      const auto b = noise_about(0, m, noise);
      auto out = noise_about(0, n + m - 1, noise);
      correlate(a.data(), n, b.data(), m, out.data());
      for (std::size_t k = 0; k < out.size(); ++k) {
        CHECK(near(out[k], correlation_at(a.data(), n, b.data(), m, Index(k)), 1e-5));
      }
    }
  }
}

TEST(a_variance_keeps_its_digits_beside_a_large_mean) {
  test::Noise noise;
  for (const Index n : {1, 2, 3, 15, 16, 17, 63, 64, 71, 1024, 4096, 4099, 200001}) {
    const auto x = noise_about(100, n, noise);
    double mean = 0;
    double variance = 0;
    for (const float value : x) mean += value / double(n);
    for (const float value : x) variance += (value - mean) * (value - mean) / double(n);
    const auto found = mean_and_variance(x.data(), n);
    CHECK(near(found.mean, mean, 1e-4));
    CHECK(near(found.variance, variance, 1e-6));
  }
}

}  // namespace
}  // namespace vo2kit::stream
