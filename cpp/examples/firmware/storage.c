#include "storage.h"

#include <math.h>

#include "board.h"
#include "print.h"

/* A state is written in one piece. This board has external memory to spare for that. */
enum { ROOM_BYTES = VO2_WORKOUT_BYTES + VO2_PULSE_TRACKER_BYTES };

vo2_status save_method(const vo2_method* method) {
  size_t bytes = 0;
  const uint32_t before = board_ticks();
  const vo2_status status = vo2_save(method, board_external, ROOM_BYTES, &bytes);
  const uint32_t ticks = board_ticks() - before;
  if (status != VO2_OK) return status;
  print_instructions("save_instructions", (float)ticks);
  print_bytes("state", board_external, bytes);
  return VO2_OK;
}

vo2_status restore_method(vo2_method* method, size_t bytes) {
  if (bytes > ROOM_BYTES || !board_read_sensors(board_external, bytes)) return VO2_BAD_STATE;
  return vo2_restore(method, board_external, bytes);
}

vo2_status save_estimate(const vo2_estimate* estimate) {
  print_bytes("estimate", estimate, offsetof(vo2_estimate, reserved));
  for (size_t i = 0; i < estimate->feature_count; ++i) {
    print_bytes("estimate", &estimate->features[i].value, sizeof(float));
  }
  if (isnan(estimate->vo2max_ml_kg_min)) return VO2_OK;

  unsigned char memory[VO2_HISTORY_BYTES];
  vo2_history* history = NULL;
  size_t bytes = 0;
  vo2_status status = vo2_history_init(memory, sizeof memory, &history);
  if (status == VO2_OK) status = vo2_history_add(history, 0, estimate);
  if (status == VO2_OK) status = vo2_history_save(history, board_external, ROOM_BYTES, &bytes);
  if (status == VO2_OK) print_bytes("history", board_external, bytes);
  return status;
}
