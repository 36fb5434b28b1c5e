/* Runs our kernels and CMSIS-DSP's on the same numbers, and fails unless they agree.
 * tools/race.py counts the instructions of each `ours_` and `cmsis_` function, with all it calls.
 */

#include <math.h>
#include <stdbool.h>
#include <vo2kit/vo2kit.h>

#include "dsp/filtering_functions.h"
#include "dsp/statistics_functions.h"

#define COUNTED __attribute__((noipa)) static

enum { SAMPLES = 1024, MOST_SECTIONS = 4 };

static float x[SAMPLES], other[SAMPLES], ours[2 * SAMPLES], theirs[2 * SAMPLES];

COUNTED void ours_biquad(vo2_filter* filter, uint32_t block) {
  for (uint32_t i = 0; i < SAMPLES; i += block) vo2_filter_process(filter, x + i, ours + i, block);
}

COUNTED void cmsis_biquad_df1(const arm_biquad_casd_df1_inst_f32* filter, uint32_t block) {
  for (uint32_t i = 0; i < SAMPLES; i += block) {
    arm_biquad_cascade_df1_f32(filter, x + i, theirs + i, block);
  }
}

COUNTED void cmsis_biquad_df2t(const arm_biquad_cascade_df2T_instance_f32* filter, uint32_t block) {
  for (uint32_t i = 0; i < SAMPLES; i += block) {
    arm_biquad_cascade_df2T_f32(filter, x + i, theirs + i, block);
  }
}

COUNTED void ours_correlation(uint32_t n, uint32_t m) { vo2_correlate(x, n, other, m, ours); }
COUNTED void cmsis_correlation(uint32_t n, uint32_t m) {
  arm_correlate_f32(x, n, other, m, theirs);
}
COUNTED void ours_variance(uint32_t n) { vo2_variance(x, n, ours + 1, ours); }
COUNTED void cmsis_variance(uint32_t n) { arm_var_f32(x, n, theirs); }

/* Spoils what it has compared, so that a kernel that writes nothing cannot pass on old results. */
static bool agree(float* expected, uint32_t n, float scale) {
  bool all = true;
  for (uint32_t i = 0; i < n; ++i) {
    all = all && fabsf(ours[i] - scale * expected[i]) < 1e-4F;
    expected[i] = NAN;
  }
  return all;
}

static bool race_biquad(uint8_t sections, uint32_t block) {
  float sos[MOST_SECTIONS][6];
  size_t count = 0;
  unsigned char memory[VO2_FILTER_BYTES(MOST_SECTIONS, 1)];
  vo2_filter* filter = NULL;
  if (vo2_butter(2 * sections, VO2_LOWPASS, 50, 0, 1024, sos[0], MOST_SECTIONS, &count) ||
      vo2_filter_init(memory, sizeof memory, sos[0], count, 1, &filter)) {
    return false;
  }
  float coefficients[MOST_SECTIONS][5];
  for (size_t k = 0; k < count; ++k) {
    for (int i = 0; i < 5; ++i) coefficients[k][i] = i < 3 ? sos[k][i] : -sos[k][i + 1];
  }
  float states[2][4 * MOST_SECTIONS] = {{0}};
  arm_biquad_casd_df1_inst_f32 df1 = {sections, states[0], coefficients[0]};
#ifdef ARM_MATH_MVEF
  arm_biquad_mod_coef_f32 by_fours[MOST_SECTIONS];
  arm_biquad_cascade_df1_mve_init_f32(&df1, sections, coefficients[0], by_fours, states[0]);
#endif
  const arm_biquad_cascade_df2T_instance_f32 df2t = {sections, states[1], coefficients[0]};
  ours_biquad(filter, block);
  cmsis_biquad_df1(&df1, block);
  if (!agree(theirs, SAMPLES, 1)) return false;
  cmsis_biquad_df2t(&df2t, block);
  return agree(theirs, SAMPLES, 1);
}

static bool race_correlation(uint32_t n, uint32_t m) {
  ours_correlation(n, m);
  cmsis_correlation(n, m);
  /* CMSIS-DSP leaves room for the lags that a second signal as long as the first would have. */
  return agree(theirs + (n - m), n + m - 1, 1);
}

static bool race_variance(uint32_t n) {
  ours_variance(n);
  cmsis_variance(n);
  return agree(theirs, 1, (float)(n - 1) / (float)n);
}

/* In the order of `RACES` in tools/race.py. */
int main(void) {
  uint32_t state = 1;
  for (int i = 0; i < 2 * SAMPLES; ++i) {
    state = state * 1664525 + 1013904223;
    (i % 2 ? x : other)[i / 2] = (float)(state >> 8) / 0x1p23F - 1;
  }
  return !(race_biquad(1, 256) && race_biquad(2, 256) && race_biquad(4, 256) &&
           race_biquad(1, 32) && race_biquad(2, 32) && race_biquad(2, 8) &&
           race_correlation(150, 150) && race_correlation(1024, 32) && race_variance(1024) &&
           race_variance(150));
}
