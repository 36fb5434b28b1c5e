/* Streams a test through the C interface, as a watch would, and prints the estimate and its cost.
 * A file that tools/firmware.py writes stands in for the sensors.
 *
 * `METHODS(X)` lists what this image holds, as in X(squat, SQUAT). `EVERYTHING` adds the
 * network, the pulse tracker, timed blocks of int16, and saving. */

#include <math.h>
#include <vo2kit/vo2kit.h>

#include "board.h"
#include "print.h"
#include "storage.h"

/* The size of a typical accelerometer's FIFO. */
enum { FIFO_SAMPLES = 32, ACCELERATION = 0, TIMED_STEPS = -1 };
#define G_PER_STEP (1.0F / 2048)

/* The file begins with this, and a saved state and packets follow. */
typedef struct {
  char name[16];
  int32_t acc_site;
  int32_t sport;
  double acc_fs_hz;
  double ecg_fs_hz;
  double ppg_fs_hz;
  vo2_person person;
  uint32_t state_bytes;
  uint32_t ends_the_test; /* If not, the power goes off when the file ends. */
} test;

/* Up to a FIFO of acceleration, ECG or PPG, or one reading of another signal. */
typedef struct {
  double time_s;
  int32_t signal;
  uint32_t count;
  union {
    float values[3 * FIFO_SAMPLES];
    int16_t steps[3 * FIFO_SAMPLES];
  } as;
} packet;

/* What acceleration and a PPG have cost: in all, in one push, since the last 10 s ended, and in
 * the busiest 10 s. */
static struct {
  uint32_t samples, ticks, most_ticks;
  uint32_t period_samples, recent_samples, recent_ticks;
  float most_ticks_per_sample;
} spent;

static void spend(uint32_t ticks, uint32_t samples) {
  if (ticks > spent.most_ticks) spent.most_ticks = ticks;
  spent.ticks += ticks;
  spent.samples += samples;
  spent.recent_ticks += ticks;
  spent.recent_samples += samples;
  if (spent.recent_samples < spent.period_samples) return;
  const float each = (float)spent.recent_ticks / (float)spent.recent_samples;
  if (each > spent.most_ticks_per_sample) spent.most_ticks_per_sample = each;
  spent.recent_ticks = spent.recent_samples = 0;
}

/* The steps are not inlined, so that one's variables leave the stack before the next begins. */
#define STEP __attribute__((noinline)) static

static bool receive(packet* next) {
  if (!board_read_sensors(next, offsetof(packet, as)) || next->count > FIFO_SAMPLES) return false;
  const size_t each = next->signal == ACCELERATION  ? 3 * sizeof(float)
                      : next->signal == TIMED_STEPS ? 3 * sizeof(int16_t)
                                                    : sizeof(float);
  return board_read_sensors(&next->as, next->count * each);
}

/* The C library's comparisons would take 100 bytes of flash or more. */
static bool is_named(const test* asked, const char* text) {
  const char* name = asked->name;
  while (*text != '\0' && *name == *text) ++name, ++text;
  return *name == *text;
}

/* Each method has a block of its own, so that all of them could run at once. */
#define START_IF_NAMED(method_name, NAME)                                    \
  if (is_named(asked, #method_name)) {                                       \
    static unsigned char memory[VO2_##NAME##_BYTES];                         \
    return vo2_##method_name##_init(memory, sizeof memory, &config, method); \
  }

STEP vo2_status start(const test* asked, vo2_method** method) {
  const vo2_config config = {.person = asked->person,
                             .acc_fs_hz = asked->acc_fs_hz,
                             .ecg_fs_hz = asked->ecg_fs_hz,
                             .ppg_fs_hz = asked->ppg_fs_hz,
                             .acc_site = asked->acc_site,
                             .sport = asked->sport};
  METHODS(START_IF_NAMED)
  return VO2_BAD_ARGUMENT;
}

STEP vo2_status stream(vo2_method* method) {
  vo2_status status = VO2_OK;
  for (packet next; status == VO2_OK && receive(&next);) {
    const uint32_t before = board_ticks();
    if (next.signal == ACCELERATION) {
      status = vo2_push_acc(method, next.as.values, next.count);
      spend(board_ticks() - before, next.count);
#ifdef EVERYTHING
    } else if (next.signal == TIMED_STEPS) {
      status = vo2_push_acc_i16(method, next.time_s, next.as.steps, next.count, G_PER_STEP);
      spend(board_ticks() - before, next.count);
    } else if (next.signal == VO2_PPG) {
      status = vo2_push_ppg(method, next.as.values, next.count);
      spend(board_ticks() - before, 0);
#endif
    } else if (next.signal == VO2_ECG) {
      status = vo2_push_ecg(method, next.as.values, next.count);
    } else {
      status = vo2_push_readings(method, next.signal, &next.time_s, next.as.values, 1);
    }
  }
  return status;
}

STEP vo2_status report(vo2_method* method) {
  vo2_estimate estimate;
  const uint32_t before = board_ticks();
  const vo2_status status = vo2_get_estimate(method, &estimate);
  const uint32_t ticks = board_ticks() - before;
  if (status != VO2_OK) return status;
  if (isnan(estimate.vo2max_ml_kg_min)) {
    print_value("score", estimate.score);
  } else {
    print_word("model", estimate.model);
    print_value("vo2max_ml_kg_min", estimate.vo2max_ml_kg_min);
    print_value("low_ml_kg_min", estimate.interval_ml_kg_min[0]);
    print_value("high_ml_kg_min", estimate.interval_ml_kg_min[1]);
  }
  for (uint64_t bit = 1; bit != 0; bit <<= 1) {
    if (estimate.warnings & bit) print_word("warning", vo2_warning_code(bit));
  }
  print_instructions("estimate_instructions", (float)ticks);
#ifdef EVERYTHING
  return save_estimate(&estimate);
#else
  return VO2_OK;
#endif
}

#ifdef EVERYTHING
/* Gives the one accelerometer to all three inputs, which costs the network the most. */
STEP vo2_status classify(double fs_hz) {
  static unsigned char memory[VO2_ACTIVITY_BYTES(3)];
  const int32_t sensors = VO2_WRIST_SENSOR + VO2_TRUNK_SENSOR + VO2_LEG_SENSOR;
  vo2_activity* network = NULL;
  vo2_status status = vo2_activity_init(memory, sizeof memory, sensors, fs_hz, &network);
  for (packet next; status == VO2_OK && receive(&next);) {
    if (next.signal != ACCELERATION) continue;
    const float* acc_g = next.as.values;
    vo2_label labels[2];
    size_t count = 0;
    const uint32_t before = board_ticks();
    status = vo2_activity_push(network, acc_g, acc_g, acc_g, next.count, labels, 2, &count);
    spend(board_ticks() - before, next.count);
    for (size_t i = 0; i < 4 * count; ++i) {
      print_value("probability", labels[i / 4].probabilities[i % 4]);
    }
  }
  return status;
}
#endif

/* Leaves `method` NULL after a test of the network. */
STEP vo2_status begin(vo2_method** method, bool* ends_the_test) {
  test asked;
  if (!board_read_sensors(&asked, sizeof asked)) return VO2_BAD_ARGUMENT;
  spent.period_samples = 10 * (uint32_t)(float)asked.acc_fs_hz;
  *ends_the_test = asked.ends_the_test;
  vo2_status status = start(&asked, method);
#ifdef EVERYTHING
  if (is_named(&asked, "network")) return classify(asked.acc_fs_hz);
  if (status == VO2_OK && asked.ppg_fs_hz > 0) {
    static unsigned char tracker[VO2_PULSE_TRACKER_BYTES];
    status = vo2_attach_pulse_tracker(*method, tracker, sizeof tracker);
  }
  if (status == VO2_OK && asked.state_bytes > 0)
    status = restore_method(*method, asked.state_bytes);
#endif
  return status;
}

static vo2_status run(void) {
  vo2_method* method = NULL;
  bool ends_the_test = false;
  vo2_status status = begin(&method, &ends_the_test);
  if (status != VO2_OK || method == NULL) return status;
  status = stream(method);
#ifdef EVERYTHING
  if (status == VO2_OK) status = save_method(method);
#endif
  return status == VO2_OK && ends_the_test ? report(method) : status;
}

int main(void) {
  if (!board_open_sensors()) {
    print_word("error", "Name a recording with -semihosting-config arg=FILE.");
    return 1;
  }
  const vo2_status status = run();
  if (status != VO2_OK) {
    print_word("error", vo2_status_message(status));
    return 1;
  }
  if (spent.samples > 0) {
    print_instructions("instructions_per_sample", (float)spent.ticks / (float)spent.samples);
    print_instructions("in_the_busiest_10_s", spent.most_ticks_per_sample);
    print_instructions("slowest_push", (float)spent.most_ticks);
  }
  print_count("stack_bytes", board_stack_bytes());
  return 0;
}
