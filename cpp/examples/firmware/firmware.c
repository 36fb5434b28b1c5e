/* Streams a test through the C interface, as a watch would, and prints the estimate and its cost.
 * A file that tools/firmware.py writes stands in for the sensors.
 *
 * `METHODS(X)` lists what this image holds, as in X(squat, SQUAT). `NETWORK` adds the network. */

#include <math.h>
#include <vo2kit/vo2kit.h>

#include "board.h"
#include "print.h"

/* The size of a typical accelerometer's FIFO. */
enum { FIFO_SAMPLES = 32, ACCELERATION = 0 };

/* The file begins with this, and packets follow. */
typedef struct {
  char name[16];
  int32_t acc_site;
  int32_t sport;
  double acc_fs_hz;
  double ecg_fs_hz;
  vo2_person person;
} test;

/* Up to a FIFO of acceleration or ECG, or one reading of another signal. */
typedef struct {
  double time_s;
  int32_t signal;
  uint32_t count;
  float values[3 * FIFO_SAMPLES];
} packet;

/* What acceleration has cost: in all, since the last 10 s ended, and in the busiest 10 s. */
static struct {
  uint32_t samples, ticks;
  uint32_t period_samples, recent_samples, recent_ticks;
  float most_ticks_per_sample;
} spent;

static void spend(uint32_t ticks, uint32_t samples) {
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
  if (!board_read_sensors(next, offsetof(packet, values)) || next->count > FIFO_SAMPLES)
    return false;
  const size_t width = next->signal == ACCELERATION ? 3 : 1;
  return board_read_sensors(next->values, next->count * width * sizeof(float));
}

static uint32_t instructions(float ticks) {
  return (uint32_t)(ticks * 1e6F / (float)board_ticks_per_million());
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
                             .acc_site = asked->acc_site,
                             .sport = asked->sport};
  METHODS(START_IF_NAMED)
  return VO2_BAD_ARGUMENT;
}

STEP vo2_status stream(vo2_method* method) {
  vo2_status status = VO2_OK;
  for (packet next; status == VO2_OK && receive(&next);) {
    if (next.signal == ACCELERATION) {
      const uint32_t before = board_ticks();
      status = vo2_push_acc(method, next.values, next.count);
      spend(board_ticks() - before, next.count);
    } else if (next.signal == VO2_ECG) {
      status = vo2_push_ecg(method, next.values, next.count);
    } else {
      status = vo2_push_readings(method, next.signal, &next.time_s, next.values, 1);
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
  print_count("estimate_instructions", instructions((float)ticks));
  return VO2_OK;
}

#ifdef NETWORK
/* Gives the one accelerometer to all three inputs, which costs the network the most. */
STEP vo2_status classify(double fs_hz) {
  static unsigned char memory[VO2_ACTIVITY_BYTES(3)];
  const int32_t sensors = VO2_WRIST_SENSOR + VO2_TRUNK_SENSOR + VO2_LEG_SENSOR;
  vo2_activity* network = NULL;
  vo2_status status = vo2_activity_init(memory, sizeof memory, sensors, fs_hz, &network);
  for (packet next; status == VO2_OK && receive(&next);) {
    if (next.signal != ACCELERATION) continue;
    const float* acc_g = next.values;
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

static vo2_status run(const test* asked) {
#ifdef NETWORK
  if (is_named(asked, "network")) return classify(asked->acc_fs_hz);
#endif
  vo2_method* method = NULL;
  vo2_status status = start(asked, &method);
  if (status == VO2_OK) status = stream(method);
  return status == VO2_OK ? report(method) : status;
}

int main(void) {
  test asked;
  if (!board_open_sensors() || !board_read_sensors(&asked, sizeof asked)) {
    print_word("error", "Name a recording with -semihosting-config arg=FILE.");
    return 1;
  }
  spent.period_samples = 10 * (uint32_t)(float)asked.acc_fs_hz;
  const vo2_status status = run(&asked);
  if (status != VO2_OK) {
    print_word("error", vo2_status_message(status));
    return 1;
  }
  if (spent.samples > 0) {
    print_count("instructions_per_sample", instructions((float)spent.ticks / (float)spent.samples));
    print_count("in_the_busiest_10_s", instructions(spent.most_ticks_per_sample));
  }
  print_count("stack_bytes", board_stack_bytes());
  return 0;
}
