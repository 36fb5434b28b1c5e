#pragma once

// The one feature of Papini et al. 2017. Places are samples of the log.

#include "logs/squat_log.hpp"
#include "methods/hosted.hpp"

namespace vo2kit::methods {

/// The early window, which is number 0, or the late one.
Span measured_window(const vo2_squat_rules& rules, int first_squat, int number);

/// R: the maximum of the full cross-correlation of the two windows.
float r_g2(const vo2_squat_rules& rules, const SquatLog& log, int first_squat, Trace& trace);

}  // namespace vo2kit::methods
