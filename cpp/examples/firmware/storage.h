/* What outlasts a reboot. The host stands in for flash: it reads what is printed, and gives it back
 * at the start of the next file of sensors. */
#ifndef VO2KIT_STORAGE_H
#define VO2KIT_STORAGE_H

#include <vo2kit/vo2kit.h>

vo2_status save_method(const vo2_method* method);
vo2_status restore_method(vo2_method* method, size_t bytes);

/** Prints the bits of its numbers, and a history that holds it alone. */
vo2_status save_estimate(const vo2_estimate* estimate);

#endif
