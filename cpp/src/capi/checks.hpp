#pragma once

// Whether the structs that a caller gives are sound.

#include "vo2kit/vo2kit.h"

namespace vo2kit::capi {

vo2_status check_person(const vo2_person& person);

/// Whether the model is whole, and is for this method, if one is named.
vo2_status check_model(const vo2_model& model, const char* method);

vo2_status check_config(const vo2_config& config, const char* method);

bool is_whole(const vo2_calibration& calibration);

}  // namespace vo2kit::capi
