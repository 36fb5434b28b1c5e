#include "vo2kit/vo2kit.h"

namespace {

// In the order of the bits. Each list is an object of its own, which the linker drops if unused.
constexpr char kCodes[] =
    "age_unknown\0person_outside_range\0population\0beta_blocker\0protocol\0tempo\0count\0"
    "short_phase\0short_wear\0unusual_days\0site\0sampling_rate\0clipping\0missing_data\0"
    "beats_corrected\0heart_quality\0rebuilt_calibration\0feature_outside_range\0no_signal_used\0"
    "signal_not_used\0sport_assumed\0no_grade\0power_modelled\0low_effort\0mostly_prior\0"
    "unlike_prior\0indoor_speed\0out_of_step\0";
constexpr char kWarnings[] =
    "No age was given.\0"
    "The age or the size is unlike those that the model was fitted on.\0"
    "The model was fitted on another kind of people.\0"
    "Beta blockers hold the heart rate down, so this is likely too high.\0"
    "The test departs from its protocol: another speed, a stop or no real rest.\0"
    "The squats' tempo is over 10 % off. Use a metronome at 80.\0"
    "The number of squats is over 10 % off 30.\0"
    "A phase is shorter than it should be.\0"
    "There are under 32 valid hours. Record for longer.\0"
    "Nearly all of the time is in one class. Record whole, ordinary days.\0"
    "The sensor is not where the model's was, or its site was not named.\0"
    "The sampling rate is lower than the model is known to allow.\0"
    "The accelerometer clips. Set a wider range.\0"
    "There are gaps in what was measured.\0"
    "Over 5 % of the beats were mended.\0"
    "The heart sensor seems to have frozen, or to count steps.\0"
    "The count scale is rebuilt, and not checked against a measured VO2max.\0"
    "A feature is outside the range for which the model holds.\0"
    "The model uses personal details alone: this is a typical value.\0"
    "Part of the recording was left out.\0"
    "No sport was named, so the typical speed decided.\0"
    "Without altitude or grade, the ground was taken to be level.\0"
    "The ride's power was worked out from the speed and the grade.\0"
    "Most of the recording is rest.\0"
    "Under 30 % of the estimate comes from the recording.\0"
    "The recording is far from what is typical of such a person.\0"
    "Indoors, the speed is a guess from the wrist.\0"
    "The signals drift apart. Give each block its time, and the true rate.\0";

const char* entry_of(const char* list, uint64_t warning) {
  for (uint64_t bit = 1; *list != '\0'; bit <<= 1U) {
    if (bit == warning) return list;
    while (*list++ != '\0') {
    }
  }
  return nullptr;
}

}  // namespace

const char* vo2_version() { return VO2_VERSION; }

int32_t vo2_abi_version() { return VO2_ABI_VERSION; }

const char* vo2_warning_code(uint64_t warning) { return entry_of(kCodes, warning); }

const char* vo2_warning_message(uint64_t warning) { return entry_of(kWarnings, warning); }

const char* vo2_status_message(vo2_status status) {
  switch (status) {
    case VO2_OK:
      return "No error.";
    case VO2_BAD_ARGUMENT:
      return "An argument is NULL or out of range. See vo2kit.h.";
    case VO2_SMALL_MEMORY:
      return "The memory is too small. See the _size function.";
    case VO2_SMALL_OUTPUT:
      return "The output is too small. See the _capacity function.";
    case VO2_BAD_RATE:
      return "A rate or a frequency is out of range. Give it in Hz.";
    case VO2_BAD_TIME:
      return "Times must be seconds from the start, in order. A beat's is its end.";
    case VO2_BAD_PERSON:
      return "A personal detail is impossible. Give years, kg, m and bpm.";
    case VO2_MISSING_PERSON:
      return "A detail is missing. Give the age, sex, mass and height; on beta blockers, the "
             "maximum heart rate.";
    case VO2_BAD_MODEL:
      return "The model is damaged, or for another method. Export it again.";
    case VO2_BAD_SITE:
      return "The model needs a sensor at another site. Move it, or use the default.";
    case VO2_UNEXPECTED_SIGNAL:
      return "The method does not take this signal, lacks its rate, or has a heart signal already.";
    case VO2_BAD_STATE:
      return "The state is damaged, or from a later version. Use another copy.";
    case VO2_OTHER_SETUP:
      return "The state is of another method or configuration. See vo2_describe_state.";
    case VO2_FULL:
      return "The memory is full. Ask for the estimate, or raise duration_s.";
    case VO2_OUT_OF_STEP:
      return "One signal lags far behind another. Push them side by side.";
    case VO2_NO_ACCELERATION:
      return "There is no acceleration. Check the sensor.";
    case VO2_ACCELERATION_UNIT:
      return "The acceleration does not average 1 g. Give it in g, with gravity.";
    case VO2_NO_HEART_RATE:
      return "There is no heart rate. Check the sensor.";
    case VO2_HEART_UNIT:
      return "No heart has these values. Give rates in bpm, and intervals in ms.";
    case VO2_POOR_HEART_SIGNAL:
      return "The heart's signal is too poor. Wet or tighten the strap.";
    case VO2_GAPS:
      return "Too much is missing where the test measures. Record it again.";
    case VO2_NO_EFFORT:
      return "The signals do not show this method's effort. Check the sensor and start_s.";
    case VO2_TOO_SHORT:
      return "The effort, or a rest beside it, is too short. Record the whole of it.";
    case VO2_NOT_THE_PROTOCOL:
      return "The speed, length or rest is not this test's. Repeat it.";
    case VO2_MISSING_FEATURE:
      return "These signals lack a feature of the model. Use the default model.";
    case VO2_IMPLAUSIBLE:
      return "The result is not humanly possible. Check the details and the units.";
    case VO2_NO_LOAD:
      return "No speed or power is beside the heart rate. Push one, on the same clock.";
    case VO2_WRONG_SPORT:
      return "The speed is too high for the sport. Name the right one, and give m/s.";
    case VO2_SPARSE_HEART_RATE:
      return "The heart rate is too sparse. Push one at least every 15 s.";
    case VO2_NO_RECORDINGS:
      return "The history is empty. Add an estimate.";
    default:
      return "This status is from a later version.";
  }
}
