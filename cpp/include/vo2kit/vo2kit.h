/* vo2kit's C interface: C99, with no heap, threads or global state. See docs/embedding.md.
 *
 * Memory. An object lives in a block that you own, of any alignment. `vo2_X_size` says how many
 * bytes it needs, or 0 for arguments that `vo2_X_init` would refuse. There is nothing to free, and
 * `vo2_X_init` on the same block starts anew. Do not move the block, and use an object from one
 * thread at a time.
 *
 * Samples. Blocks can have any size, and the size changes no result. NaN is a missing sample.
 * Acceleration is in g with gravity, as x, y, z, x, y, z, ...; its `n` counts triples. */
#ifndef VO2KIT_VO2KIT_H
#define VO2KIT_VO2KIT_H

/* NOLINTBEGIN(modernize-*, performance-enum-size, readability-identifier-naming): this is C. */

#include <stddef.h>
#include <stdint.h>

#define VO2_VERSION "0.2.0"
/** Rises with each change that breaks compiled programs. */
#define VO2_ABI_VERSION 1

#ifndef VO2_API
#define VO2_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The library's own `VO2_VERSION` and `VO2_ABI_VERSION`. */
VO2_API const char* vo2_version(void);
VO2_API int32_t vo2_abi_version(void);

/* Constants travel as int32_t, because compilers for ARM disagree on the size of an enum. */

typedef int32_t vo2_status;
enum {
  VO2_OK = 0,
  /* The call is wrong, and did nothing. */
  VO2_BAD_ARGUMENT = 1,
  VO2_SMALL_MEMORY = 2,
  VO2_SMALL_OUTPUT = 3,
  VO2_BAD_RATE = 4,
  VO2_BAD_TIME = 5,
  VO2_BAD_PERSON = 6,
  VO2_MISSING_PERSON = 7,
  VO2_BAD_MODEL = 8,
  VO2_BAD_SITE = 9,
  VO2_UNEXPECTED_SIGNAL = 10,
  VO2_BAD_STATE = 11,
  VO2_OTHER_SETUP = 12,
  /* Part of what was pushed was left out: it came after `duration_s`, or far too late. */
  VO2_FULL = 20,
  VO2_OUT_OF_STEP = 21,
  /* The signals give no estimate, or none yet. */
  VO2_NO_ACCELERATION = 30,
  VO2_ACCELERATION_UNIT = 31,
  VO2_NO_HEART_RATE = 32,
  VO2_HEART_UNIT = 33,
  VO2_POOR_HEART_SIGNAL = 34,
  VO2_GAPS = 35,
  VO2_NO_EFFORT = 36,
  VO2_TOO_SHORT = 37,
  VO2_NOT_THE_PROTOCOL = 38,
  VO2_MISSING_FEATURE = 39,
  VO2_IMPLAUSIBLE = 40,
  VO2_NO_LOAD = 41,
  VO2_WRONG_SPORT = 42,
  VO2_SPARSE_HEART_RATE = 43,
  VO2_NO_RECORDINGS = 44
};

/** The cause and the remedy, in English. Never NULL. */
VO2_API const char* vo2_status_message(vo2_status status);

/** Signals of one value. Methods take the first two as even samples, and the others as readings. */
enum {
  VO2_ECG = 1,
  VO2_PPG = 2,
  VO2_HR_BPM = 3,
  VO2_RR_MS = 4,
  VO2_SPEED_M_S = 5,
  VO2_ALTITUDE_M = 6,
  VO2_GRADE_PCT = 7,
  VO2_POWER_W = 8,
  VO2_COUNTS = 9 /**< ActiGraph's, summed over the axes, timed at the start of their epoch. */
};

/* Kernels */

enum { VO2_LOWPASS = 0, VO2_HIGHPASS = 1, VO2_BANDPASS = 2, VO2_BANDSTOP = 3 };
enum { VO2_MAX_ORDER = 16 };

/** Designs a Butterworth filter, as rows of six in SciPy's `sos` layout. `sos` has room for
 * `capacity` rows, and `order` rows always do. A low-pass or a high-pass takes its cutoff as
 * `low_hz`, and only the two-edged bands take `high_hz`. A filter that float would ruin is refused:
 * one with an edge under about a 2000th of the rate, or with a high order and a narrow band. */
VO2_API vo2_status vo2_butter(int32_t order, int32_t band, double low_hz, double high_hz,
                              double fs_hz, float* sos, size_t capacity, size_t* sections);

/** A causal filter of interleaved channels, as SciPy's `sosfilt`. It keeps a copy of `sos`.
 * A NaN spreads until `vo2_filter_settle`. */
typedef struct vo2_filter vo2_filter;
#define VO2_FILTER_BYTES(sections, channels) (40 + (sections) * (24 + 8 * (channels)))
VO2_API size_t vo2_filter_size(size_t sections, size_t channels);
VO2_API vo2_status vo2_filter_init(void* memory, size_t bytes, const float* sos, size_t sections,
                                   size_t channels, vo2_filter** filter);
/** Skips the start-up transient, as if the channels had always been at `x`. */
VO2_API vo2_status vo2_filter_settle(vo2_filter* filter, const float* x);
/** `n` counts samples per channel. `y` may be `x`. */
VO2_API vo2_status vo2_filter_process(vo2_filter* filter, const float* x, float* y, size_t n);

/** The mean of the last `window` samples, or of all so far while there are fewer. */
typedef struct vo2_average vo2_average;
#define VO2_AVERAGE_BYTES(window) (48 + 4 * (window))
VO2_API size_t vo2_average_size(size_t window);
VO2_API vo2_status vo2_average_init(void* memory, size_t bytes, size_t window,
                                    vo2_average** average);
VO2_API vo2_status vo2_average_process(vo2_average* average, const float* x, float* y, size_t n);

/** `numpy.correlate(a, b, "full")`, into `n + m - 1` values that overlap neither input. */
VO2_API vo2_status vo2_correlate(const float* a, size_t n, const float* b, size_t m, float* out);

/** The mean, and the mean square about it (`numpy.var`). */
VO2_API vo2_status vo2_variance(const float* x, size_t n, float* mean, float* variance);

enum { VO2_INTEGRAL_COUNTS = 0, VO2_ACTIGRAPH_COUNTS = 1 };

/** Activity counts of each whole epoch. Integral counts, from 10 Hz up, are one value in g s, or
 * NaN if over half of the epoch is missing. ActiGraph's, at 30, 40, ..., 100 Hz and for whole
 * seconds, are three whole numbers, or NaN if any sample is NaN. Acceleration in m/s² gives NaN,
 * and `VO2_ACCELERATION_UNIT`. */
typedef struct vo2_counts vo2_counts;
#define VO2_COUNTS_BYTES 528
VO2_API size_t vo2_counts_size(void);
VO2_API vo2_status vo2_counts_init(void* memory, size_t bytes, int32_t kind, double fs_hz,
                                   double epoch_s, vo2_counts** counts);
/** The least `capacity`, in epochs, for a block of `n` samples. `out` needs that many floats for
 * integral counts, and three times as many for ActiGraph's. */
VO2_API size_t vo2_counts_capacity(const vo2_counts* counts, size_t n);
VO2_API vo2_status vo2_counts_push(vo2_counts* counts, const float* acc_g, size_t n, float* out,
                                   size_t capacity, size_t* epochs);

enum { VO2_UNKNOWN = 0, VO2_REST = 1, VO2_WALK = 2, VO2_RUN = 3, VO2_CYCLE = 4 };
/** The network's inputs. No sum of them is a site, such as `VO2_TIBIA`. */
enum { VO2_WRIST_SENSOR = 16, VO2_TRUNK_SENSOR = 32, VO2_LEG_SENSOR = 64 };

/** The activity network: tells what each whole 10 s hold, from one to three sensors of one rate,
 * from 20 Hz up. A sensor that lacks a sample, or is not in g, is left out of those 10 s. */
typedef struct vo2_activity vo2_activity;
typedef struct vo2_label {
  int32_t activity;       /**< `VO2_UNKNOWN` if no sensor was left. */
  float probabilities[4]; /**< Of rest, walk, run and cycle. */
} vo2_label;
#define VO2_ACTIVITY_BYTES(sensor_count) (32 + 2480 * (sensor_count))
/** `sensors` is a sum of `VO2_X_SENSOR`. */
VO2_API size_t vo2_activity_size(int32_t sensors);
VO2_API vo2_status vo2_activity_init(void* memory, size_t bytes, int32_t sensors, double fs_hz,
                                     vo2_activity** activity);
/** The least `capacity` for a block of `n` samples. */
VO2_API size_t vo2_activity_capacity(const vo2_activity* activity, size_t n);
/** Give NULL for each sensor that `vo2_activity_init` was not told of. */
VO2_API vo2_status vo2_activity_push(vo2_activity* activity, const float* wrist_g,
                                     const float* trunk_g, const float* leg_g, size_t n,
                                     vo2_label* labels, size_t capacity, size_t* count);

/** Turns acceleration to forward, sideways and up, and takes 1 g off the last. Up is the direction
 * of the mean of all that it has learned. `heading_deg` turns forward towards sideways. */
typedef struct vo2_tilt vo2_tilt;
#define VO2_TILT_BYTES 96
VO2_API size_t vo2_tilt_size(void);
VO2_API vo2_status vo2_tilt_init(void* memory, size_t bytes, float heading_deg, vo2_tilt** tilt);
VO2_API vo2_status vo2_tilt_learn(vo2_tilt* tilt, const float* acc_g, size_t n);
/** `out_g` may be `acc_g`. It gives `VO2_ACCELERATION_UNIT` if what was learned is in m/s². */
VO2_API vo2_status vo2_tilt_correct(vo2_tilt* tilt, const float* acc_g, float* out_g, size_t n);

/** Finds heart beats, in any unit and polarity: in an ECG of 100 to 2000 Hz, or in a PPG at rest of
 * 20 to 1000 Hz. */
typedef struct vo2_detector vo2_detector;
typedef struct vo2_beat {
  int64_t index; /**< Of its sample, from the first that was pushed. */
  float rr_ms;   /**< Since the beat before. NaN for the first, and after a bad stretch. */
} vo2_beat;
#define VO2_DETECTOR_BYTES 288
VO2_API size_t vo2_detector_size(void);
/** `signal` is `VO2_ECG` or `VO2_PPG`. */
VO2_API vo2_status vo2_detector_init(void* memory, size_t bytes, int32_t signal, double fs_hz,
                                     vo2_detector** detector);
/** The least `capacity` for a block of `n` samples. */
VO2_API size_t vo2_detector_capacity(const vo2_detector* detector, size_t n);
VO2_API vo2_status vo2_detector_push(vo2_detector* detector, const float* x, size_t n,
                                     vo2_beat* beats, size_t capacity, size_t* count);

/** Tracks the heart rate of a moving PPG of 20 Hz or more, in any unit and polarity, with the same
 * wrist's acceleration of 10 Hz or more. Each window of 8 s, 2 s apart, gets its rate as soon as
 * both signals reach its end. */
typedef struct vo2_pulse_tracker vo2_pulse_tracker;
typedef struct vo2_pulse {
  double time_s; /**< The window's middle. Both signals start at 0 s. */
  float bpm;     /**< NaN if the pulse is in doubt, or over an eighth of a signal is missing. */
  float quality; /**< From 0 for a guess to 1 for a pulse that shows clearly. */
} vo2_pulse;
#define VO2_PULSE_TRACKER_BYTES 16000
VO2_API size_t vo2_pulse_tracker_size(void);
VO2_API vo2_status vo2_pulse_tracker_init(void* memory, size_t bytes, double ppg_fs_hz,
                                          double acc_fs_hz, vo2_pulse_tracker** tracker);
/** The least `capacity` for blocks of these lengths. */
VO2_API size_t vo2_pulse_tracker_capacity(const vo2_pulse_tracker* tracker, size_t ppg_n,
                                          size_t acc_n);
/** Either block may be empty. A signal that ends over 10 s behind the other counts as missing.
 * Acceleration in m/s² gives NaN, and `VO2_ACCELERATION_UNIT`. */
VO2_API vo2_status vo2_pulse_tracker_push(vo2_pulse_tracker* tracker, const float* ppg,
                                          size_t ppg_n, const float* acc_g, size_t acc_n,
                                          vo2_pulse* pulses, size_t capacity, size_t* count);

/* People, models and estimates */

enum { VO2_FEMALE = 1, VO2_MALE = 2 };

/** 0 stands for unknown. A method asks for the mass, and for what its model uses. */
typedef struct vo2_person {
  float age_years;
  int32_t sex;
  float mass_kg;
  float height_m;
  float hr_max_bpm;
  float hr_rest_bpm;
  int32_t beta_blocker;
  int32_t coronary_disease;
  int32_t activity_rating_known;
  float activity_rating; /**< From 0 to 10. It needs the flag above. */
  uint32_t reserved[2];  /**< Here and below: for later versions. Leave it 0. */
} vo2_person;

enum {
  VO2_WRIST = 1,
  VO2_WAIST = 2,
  VO2_CHEST = 3,
  VO2_UPPER_BACK = 4,
  VO2_LOWER_BACK = 5,
  VO2_THIGH = 6,
  VO2_TIBIA = 7,
  VO2_FOOT = 8
};

enum { VO2_MAX_FACTORS = 4 };

/** A coefficient times inputs, each raised to a power. A NULL name ends the factors. */
typedef struct vo2_term {
  float coefficient;
  struct {
    const char* name;
    int32_t power;
  } factors[VO2_MAX_FACTORS];
} vo2_term;

typedef struct vo2_range {
  const char* name;
  float low, high;
} vo2_range;

enum {
  VO2_MODEL_IN_L_MIN = 1,     /**< The sum and the error are in L/min, not in ml/kg/min. */
  VO2_MODEL_FOR_PATIENTS = 2, /**< It was fitted on people with coronary disease. */
  VO2_MODEL_CHOSEN_GROUP = 4, /**< Its people were picked by their VO2max. */
  VO2_MODEL_PUBLISHED = 8,
  VO2_MODEL_ON_WORKOUT_2 = 16 /**< Its inputs are the features of workout-2, not of workout-1. */
};

/** `vo2kit export-c` writes these, and vo2kit/models.h has the published ones. */
typedef struct vo2_model {
  const char* name;
  const char* method; /**< NULL if any method with its features may apply it. */
  const vo2_term* terms;
  size_t term_count;
  const vo2_range* ranges;
  size_t range_count;
  float rmse;
  int32_t site;  /**< 0 for none. */
  int32_t sexes; /**< `VO2_FEMALE`, `VO2_MALE` or their sum. */
  int32_t flags;
} vo2_model;

/** From a wrist's movement to energy, for the daily method. `vo2kit export-c` writes these too. */
typedef struct vo2_calibration {
  int32_t rebuilt;
  float pal_intercept;
  float pal_per_g;
  float thresholds_g[2];
  float plasqui_counts_per_g;
  const float* actigraph_counts_min;
  const float* actigraph_movement_g;
  size_t actigraph_points;
} vo2_calibration;

/** What turns a ride's speed and grade into power, where none is measured. Set all four numbers:
 * a road bicycle has 0.005, 0.32, 1.225 and 9. */
typedef struct vo2_rider {
  float crr;
  float cda_m2;
  float air_density_kg_m3;
  float bike_mass_kg;
  int32_t printed_formula; /**< If not 0, the level takes its paper's cost of cycling as printed. */
} vo2_rider;

/** Each has the meaning of its code in docs/estimates.md. */
enum {
  VO2_WARN_AGE_UNKNOWN = 1 << 0,
  VO2_WARN_PERSON_OUTSIDE_RANGE = 1 << 1,
  VO2_WARN_POPULATION = 1 << 2,
  VO2_WARN_BETA_BLOCKER = 1 << 3,
  VO2_WARN_PROTOCOL = 1 << 4,
  VO2_WARN_TEMPO = 1 << 5,
  VO2_WARN_COUNT = 1 << 6,
  VO2_WARN_SHORT_PHASE = 1 << 7,
  VO2_WARN_SHORT_WEAR = 1 << 8,
  VO2_WARN_UNUSUAL_DAYS = 1 << 9,
  VO2_WARN_SITE = 1 << 10,
  VO2_WARN_SAMPLING_RATE = 1 << 11,
  VO2_WARN_CLIPPING = 1 << 12,
  VO2_WARN_MISSING_DATA = 1 << 13,
  VO2_WARN_BEATS_CORRECTED = 1 << 14,
  VO2_WARN_HEART_QUALITY = 1 << 15,
  VO2_WARN_REBUILT_CALIBRATION = 1 << 16,
  VO2_WARN_FEATURE_OUTSIDE_RANGE = 1 << 17,
  VO2_WARN_NO_SIGNAL_USED = 1 << 18,
  VO2_WARN_SIGNAL_NOT_USED = 1 << 19,
  VO2_WARN_SPORT_ASSUMED = 1 << 20,
  VO2_WARN_NO_GRADE = 1 << 21,
  VO2_WARN_POWER_MODELLED = 1 << 22,
  VO2_WARN_LOW_EFFORT = 1 << 23,
  VO2_WARN_MOSTLY_PRIOR = 1 << 24,
  VO2_WARN_UNLIKE_PRIOR = 1 << 25,
  VO2_WARN_INDOOR_SPEED = 1 << 26,
  VO2_WARN_OUT_OF_STEP = 1 << 27
};

/** The code of one warning, such as "clipping", and what it means. NULL for any other number. */
VO2_API const char* vo2_warning_code(uint64_t warning);
VO2_API const char* vo2_warning_message(uint64_t warning);

typedef struct vo2_feature {
  const char* name;
  float value;
} vo2_feature;

enum { VO2_MAX_FEATURES = 32 };

/** A number that the method does not give is NaN, and so is each after a refusal. */
typedef struct vo2_estimate {
  uint64_t warnings; /**< A bit for each `VO2_WARN_`. */
  float vo2max_ml_kg_min;
  float vo2max_l_min;
  float interval_ml_kg_min[2]; /**< 95 %: the model's error, widened for the warnings. */
  float start_s, end_s;        /**< Of the warm-up or the squats. */
  float score;                 /**< The fitness level, from 0 to 1. */
  uint32_t reserved[3];
  const char* label; /**< The level's word, the Ruffier index's class or the workout's activity. */
  const char* model;
  size_t feature_count;
  vo2_feature features[VO2_MAX_FEATURES];
} vo2_estimate;

/** The feature of that name, or NaN. */
VO2_API float vo2_estimate_feature(const vo2_estimate* estimate, const char* name);

/** Applies a model to features of your own, which are not those of `estimate`. */
VO2_API vo2_status vo2_predict(const vo2_model* model, const vo2_person* person,
                               const vo2_feature* features, size_t count, vo2_estimate* estimate);

/* Methods */

/** Set it to zero, and then what you need. It is copied; what it points to must outlive the
 * method. */
typedef struct vo2_config {
  vo2_person person;
  double acc_fs_hz;     /**< From 10 to 20000, or 0 without an accelerometer. */
  double ecg_fs_hz;     /**< For `vo2_push_ecg`. */
  double ppg_fs_hz;     /**< For `vo2_push_ppg`. */
  int32_t acc_site;     /**< Of the accelerometer or the counts. */
  int32_t sport;        /**< `VO2_WALK`, `VO2_RUN` or `VO2_CYCLE`. */
  float counts_epoch_s; /**< For `VO2_COUNTS`, in place of acceleration: from 1 to 60. */
  int32_t start_known;  /**< If not 0, the effort begins at `start_s`. */
  float start_s;
  uint32_t duration_s;                /**< Room for 60 s to 60 days. 0 for the method's default. */
  const vo2_model* model;             /**< NULL for the best that the signals allow. */
  const vo2_calibration* calibration; /**< NULL for the shipped one. */
  const vo2_rider* rider;             /**< NULL for a road bicycle. */
  uint32_t reserved[8];
} vo2_config;

/** Options, whose sum goes in a configuration's `reserved[0]`. */
enum { VO2_OPTION_WORKOUT_1 = 1 /**< The first workout model, in place of workout-2. */ };

/** One test of one person. Its clock starts at 0 s, with the first sample of each even signal. */
typedef struct vo2_method vo2_method;

/* Each `VO2_X_BYTES` is enough on 32-bit and 64-bit platforms, with the default `duration_s`, in
 * this and every later version. */

#define VO2_TREADMILL_BYTES 5504
VO2_API size_t vo2_treadmill_size(const vo2_config* config);
VO2_API vo2_status vo2_treadmill_init(void* memory, size_t bytes, const vo2_config* config,
                                      vo2_method** method);

#define VO2_SQUAT_BYTES 5440
VO2_API size_t vo2_squat_size(const vo2_config* config);
VO2_API vo2_status vo2_squat_init(void* memory, size_t bytes, const vo2_config* config,
                                  vo2_method** method);

#define VO2_RUFFIER_BYTES 3328
VO2_API size_t vo2_ruffier_size(const vo2_config* config);
VO2_API vo2_status vo2_ruffier_init(void* memory, size_t bytes, const vo2_config* config,
                                    vo2_method** method);

#define VO2_DAILY_BYTES 12288
VO2_API size_t vo2_daily_size(const vo2_config* config);
VO2_API vo2_status vo2_daily_init(void* memory, size_t bytes, const vo2_config* config,
                                  vo2_method** method);

#define VO2_WORKOUT_BYTES 12544
VO2_API size_t vo2_workout_size(const vo2_config* config);
VO2_API vo2_status vo2_workout_init(void* memory, size_t bytes, const vo2_config* config,
                                    vo2_method** method);

#define VO2_LEVEL_BYTES 12544
VO2_API size_t vo2_level_size(const vo2_config* config);
VO2_API vo2_status vo2_level_init(void* memory, size_t bytes, const vo2_config* config,
                                  vo2_method** method);

/** Lets a method with a heart signal take a moving PPG, beside the same wrist's acceleration. Set
 * both rates, call this before the first push, and push the two within 10 s of each other. The
 * tracker lives in `VO2_PULSE_TRACKER_BYTES` of memory of its own. */
VO2_API vo2_status vo2_attach_pulse_tracker(vo2_method* method, void* memory, size_t bytes);

/** Push NaN for each sample that was lost, so that the clock stays right. */
VO2_API vo2_status vo2_push_acc(vo2_method* method, const float* acc_g, size_t n);
VO2_API vo2_status vo2_push_ecg(vo2_method* method, const float* x, size_t n);
/** Without a pulse tracker it is for the Ruffier test alone, as steps would pass for pulses. */
VO2_API vo2_status vo2_push_ppg(vo2_method* method, const float* x, size_t n);

/** The same, with the time of the first sample, or NaN if the block follows the last one. These
 * keep a sensor in step whose rate is up to 5 % off, and a gap takes no longer for being long. A
 * block from before the end of the last is refused. One that leaps ahead by over a day is passed
 * over, and its time counts once the next confirms it. */
VO2_API vo2_status vo2_push_acc_at(vo2_method* method, double start_s, const float* acc_g,
                                   size_t n);
VO2_API vo2_status vo2_push_ecg_at(vo2_method* method, double start_s, const float* x, size_t n);
VO2_API vo2_status vo2_push_ppg_at(vo2_method* method, double start_s, const float* x, size_t n);

/** The same again, for samples as a sensor's FIFO holds them. */
VO2_API vo2_status vo2_push_acc_i16(vo2_method* method, double start_s, const int16_t* acc,
                                    size_t n, float g_per_step);
VO2_API vo2_status vo2_push_ecg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n);
VO2_API vo2_status vo2_push_ppg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n);

/** Pushes readings of `VO2_HR_BPM`, `VO2_RR_MS`, `VO2_SPEED_M_S` and so on, at times from 0 that
 * do not fall. Across more than 15 s there is a gap, unless all readings are that sparse. A reading
 * after a gap counts once the next one confirms its time, so one wild time costs only its own
 * reading. An interval's time is its end. For intervals that follow one another without a gap,
 * `time_s` may be NULL. A method takes one of the four heart signals. */
VO2_API vo2_status vo2_push_readings(vo2_method* method, int32_t signal, const double* time_s,
                                     const float* values, size_t n);

/** Estimates from all that was pushed so far. You can push more afterwards, and ask again. */
VO2_API vo2_status vo2_get_estimate(vo2_method* method, vo2_estimate* estimate);

/* Saving. A state is the same on every platform, and every later version restores it. Its checksum
 * shows damage, but is no defence against forgery. */

/** Sets `bytes` to the state's length, also with `VO2_SMALL_OUTPUT`, which writes nothing. It is
 * never more than the method's memory and its pulse tracker's. */
VO2_API vo2_status vo2_save(const vo2_method* method, void* state, size_t capacity, size_t* bytes);

/** Continues from a state, in a method that was made with the same configuration. `bytes` may be
 * more than the state's length. A refusal leaves the method as it was. */
VO2_API vo2_status vo2_restore(vo2_method* method, const void* state, size_t bytes);

enum {
  VO2_NEEDS_MODEL = 1,
  VO2_NEEDS_CALIBRATION = 2,
  VO2_NEEDS_RIDER = 4,
  VO2_NEEDS_PULSE_TRACKER = 8
};

/** How to make the method that a state is of. */
typedef struct vo2_saved {
  vo2_config config;  /**< With NULL for each pointer. */
  const char* method; /**< Such as "daily". */
  size_t bytes;       /**< The state's length. */
  int32_t needs;      /**< A sum of `VO2_NEEDS_X`: what you must give it again. */
} vo2_saved;

VO2_API vo2_status vo2_describe_state(const void* state, size_t bytes, vo2_saved* saved);

/* A person's history */

/** Follows one person's estimates over months, to one current value. See docs/trends.md. */
typedef struct vo2_history vo2_history;
typedef struct vo2_current {
  uint64_t warnings; /**< Those that most of the latest such recordings had. */
  float vo2max_ml_kg_min;
  float interval_ml_kg_min[2];
  float hr_max_bpm; /**< As learned. NaN without a workout. */
  int32_t recordings;
  int32_t sport; /**< Of the recordings that lead, or 0 if they are tests. */
  uint32_t reserved[4];
} vo2_current;
/** Enough for the history, and for its state. */
#define VO2_HISTORY_BYTES 1536
VO2_API size_t vo2_history_size(void);
VO2_API vo2_status vo2_history_init(void* memory, size_t bytes, vo2_history** history);
/** Adds an estimate that has a VO2max. Days count from any origin, such as 1970, and may have a
 * fraction. One before the last counts as the last. */
VO2_API vo2_status vo2_history_add(vo2_history* history, double day, const vo2_estimate* estimate);
VO2_API vo2_status vo2_history_current(const vo2_history* history, vo2_current* current);
VO2_API vo2_status vo2_history_save(const vo2_history* history, void* state, size_t capacity,
                                    size_t* bytes);
VO2_API vo2_status vo2_history_restore(vo2_history* history, const void* state, size_t bytes);

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*, performance-enum-size, readability-identifier-naming) */

#endif
