# The C interface, which vo2kit/vo2kit.h describes. Written by tools/c_pxd.py.

from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t

cdef extern from "vo2kit/vo2kit.h" nogil:
    const char* VO2_VERSION
    size_t VO2_FILTER_BYTES(size_t sections, size_t channels)
    size_t VO2_AVERAGE_BYTES(size_t window)
    size_t VO2_ACTIVITY_BYTES(size_t sensor_count)
    enum:
        VO2_ABI_VERSION
        VO2_COUNTS_BYTES
        VO2_TILT_BYTES
        VO2_DETECTOR_BYTES
        VO2_PULSE_TRACKER_BYTES
        VO2_TREADMILL_BYTES
        VO2_SQUAT_BYTES
        VO2_RUFFIER_BYTES
        VO2_DAILY_BYTES
        VO2_WORKOUT_BYTES
        VO2_LEVEL_BYTES
        VO2_HISTORY_BYTES
    const char* vo2_version()
    int32_t vo2_abi_version()
    ctypedef int32_t vo2_status
    enum:
        VO2_OK
        VO2_BAD_ARGUMENT
        VO2_SMALL_MEMORY
        VO2_SMALL_OUTPUT
        VO2_BAD_RATE
        VO2_BAD_TIME
        VO2_BAD_PERSON
        VO2_MISSING_PERSON
        VO2_BAD_MODEL
        VO2_BAD_SITE
        VO2_UNEXPECTED_SIGNAL
        VO2_BAD_STATE
        VO2_OTHER_SETUP
        VO2_FULL
        VO2_OUT_OF_STEP
        VO2_NO_ACCELERATION
        VO2_ACCELERATION_UNIT
        VO2_NO_HEART_RATE
        VO2_HEART_UNIT
        VO2_POOR_HEART_SIGNAL
        VO2_GAPS
        VO2_NO_EFFORT
        VO2_TOO_SHORT
        VO2_NOT_THE_PROTOCOL
        VO2_MISSING_FEATURE
        VO2_IMPLAUSIBLE
        VO2_NO_LOAD
        VO2_WRONG_SPORT
        VO2_SPARSE_HEART_RATE
        VO2_NO_RECORDINGS
    const char* vo2_status_message(vo2_status status)
    enum:
        VO2_ECG
        VO2_PPG
        VO2_HR_BPM
        VO2_RR_MS
        VO2_SPEED_M_S
        VO2_ALTITUDE_M
        VO2_GRADE_PCT
        VO2_POWER_W
        VO2_COUNTS
    enum:
        VO2_LOWPASS
        VO2_HIGHPASS
        VO2_BANDPASS
        VO2_BANDSTOP
    enum:
        VO2_MAX_ORDER
    vo2_status vo2_butter(int32_t order, int32_t band, double low_hz, double high_hz, double fs_hz,
        float* sos, size_t capacity, size_t* sections)
    ctypedef struct vo2_filter
    size_t vo2_filter_size(size_t sections, size_t channels)
    vo2_status vo2_filter_init(void* memory, size_t bytes, const float* sos, size_t sections,
        size_t channels, vo2_filter** filter)
    vo2_status vo2_filter_settle(vo2_filter* filter, const float* x)
    vo2_status vo2_filter_process(vo2_filter* filter, const float* x, float* y, size_t n)
    ctypedef struct vo2_average
    size_t vo2_average_size(size_t window)
    vo2_status vo2_average_init(void* memory, size_t bytes, size_t window, vo2_average** average)
    vo2_status vo2_average_process(vo2_average* average, const float* x, float* y, size_t n)
    vo2_status vo2_correlate(const float* a, size_t n, const float* b, size_t m, float* out)
    vo2_status vo2_variance(const float* x, size_t n, float* mean, float* variance)
    enum:
        VO2_INTEGRAL_COUNTS
        VO2_ACTIGRAPH_COUNTS
    ctypedef struct vo2_counts
    size_t vo2_counts_size()
    vo2_status vo2_counts_init(void* memory, size_t bytes, int32_t kind, double fs_hz,
        double epoch_s, vo2_counts** counts)
    size_t vo2_counts_capacity(const vo2_counts* counts, size_t n)
    vo2_status vo2_counts_push(vo2_counts* counts, const float* acc_g, size_t n, float* out,
        size_t capacity, size_t* epochs)
    enum:
        VO2_UNKNOWN
        VO2_REST
        VO2_WALK
        VO2_RUN
        VO2_CYCLE
    enum:
        VO2_WRIST_SENSOR
        VO2_TRUNK_SENSOR
        VO2_LEG_SENSOR
    ctypedef struct vo2_activity
    ctypedef struct vo2_label:
        int32_t activity
        float probabilities[4]
    size_t vo2_activity_size(int32_t sensors)
    vo2_status vo2_activity_init(void* memory, size_t bytes, int32_t sensors, double fs_hz,
        vo2_activity** activity)
    size_t vo2_activity_capacity(const vo2_activity* activity, size_t n)
    vo2_status vo2_activity_push(vo2_activity* activity, const float* wrist_g, const float* trunk_g,
        const float* leg_g, size_t n, vo2_label* labels, size_t capacity, size_t* count)
    ctypedef struct vo2_tilt
    size_t vo2_tilt_size()
    vo2_status vo2_tilt_init(void* memory, size_t bytes, float heading_deg, vo2_tilt** tilt)
    vo2_status vo2_tilt_learn(vo2_tilt* tilt, const float* acc_g, size_t n)
    vo2_status vo2_tilt_correct(vo2_tilt* tilt, const float* acc_g, float* out_g, size_t n)
    ctypedef struct vo2_detector
    ctypedef struct vo2_beat:
        int64_t index
        float rr_ms
    size_t vo2_detector_size()
    vo2_status vo2_detector_init(void* memory, size_t bytes, int32_t signal, double fs_hz,
        vo2_detector** detector)
    size_t vo2_detector_capacity(const vo2_detector* detector, size_t n)
    vo2_status vo2_detector_push(vo2_detector* detector, const float* x, size_t n, vo2_beat* beats,
        size_t capacity, size_t* count)
    ctypedef struct vo2_pulse_tracker
    ctypedef struct vo2_pulse:
        double time_s
        float bpm
        float quality
    size_t vo2_pulse_tracker_size()
    vo2_status vo2_pulse_tracker_init(void* memory, size_t bytes, double ppg_fs_hz,
        double acc_fs_hz, vo2_pulse_tracker** tracker)
    size_t vo2_pulse_tracker_capacity(const vo2_pulse_tracker* tracker, size_t ppg_n, size_t acc_n)
    vo2_status vo2_pulse_tracker_push(vo2_pulse_tracker* tracker, const float* ppg, size_t ppg_n,
        const float* acc_g, size_t acc_n, vo2_pulse* pulses, size_t capacity, size_t* count)
    enum:
        VO2_FEMALE
        VO2_MALE
    ctypedef struct vo2_person:
        float age_years
        int32_t sex
        float mass_kg
        float height_m
        float hr_max_bpm
        float hr_rest_bpm
        int32_t beta_blocker
        int32_t coronary_disease
        int32_t activity_rating_known
        float activity_rating
        uint32_t reserved[2]
    enum:
        VO2_WRIST
        VO2_WAIST
        VO2_CHEST
        VO2_UPPER_BACK
        VO2_LOWER_BACK
        VO2_THIGH
        VO2_TIBIA
        VO2_FOOT
    enum:
        VO2_MAX_FACTORS
    ctypedef struct _vo2_term_factors:
        const char* name
        int32_t power
    ctypedef struct vo2_term:
        float coefficient
        _vo2_term_factors factors[VO2_MAX_FACTORS]
    ctypedef struct vo2_range:
        const char* name
        float low, high
    enum:
        VO2_MODEL_IN_L_MIN
        VO2_MODEL_FOR_PATIENTS
        VO2_MODEL_CHOSEN_GROUP
        VO2_MODEL_PUBLISHED
        VO2_MODEL_ON_WORKOUT_2
    ctypedef struct vo2_model:
        const char* name
        const char* method
        const vo2_term* terms
        size_t term_count
        const vo2_range* ranges
        size_t range_count
        float rmse
        int32_t site
        int32_t sexes
        int32_t flags
    ctypedef struct vo2_calibration:
        int32_t rebuilt
        float pal_intercept
        float pal_per_g
        float thresholds_g[2]
        float plasqui_counts_per_g
        const float* actigraph_counts_min
        const float* actigraph_movement_g
        size_t actigraph_points
    ctypedef struct vo2_rider:
        float crr
        float cda_m2
        float air_density_kg_m3
        float bike_mass_kg
        int32_t printed_formula
    enum:
        VO2_WARN_AGE_UNKNOWN
        VO2_WARN_PERSON_OUTSIDE_RANGE
        VO2_WARN_POPULATION
        VO2_WARN_BETA_BLOCKER
        VO2_WARN_PROTOCOL
        VO2_WARN_TEMPO
        VO2_WARN_COUNT
        VO2_WARN_SHORT_PHASE
        VO2_WARN_SHORT_WEAR
        VO2_WARN_UNUSUAL_DAYS
        VO2_WARN_SITE
        VO2_WARN_SAMPLING_RATE
        VO2_WARN_CLIPPING
        VO2_WARN_MISSING_DATA
        VO2_WARN_BEATS_CORRECTED
        VO2_WARN_HEART_QUALITY
        VO2_WARN_REBUILT_CALIBRATION
        VO2_WARN_FEATURE_OUTSIDE_RANGE
        VO2_WARN_NO_SIGNAL_USED
        VO2_WARN_SIGNAL_NOT_USED
        VO2_WARN_SPORT_ASSUMED
        VO2_WARN_NO_GRADE
        VO2_WARN_POWER_MODELLED
        VO2_WARN_LOW_EFFORT
        VO2_WARN_MOSTLY_PRIOR
        VO2_WARN_UNLIKE_PRIOR
        VO2_WARN_INDOOR_SPEED
        VO2_WARN_OUT_OF_STEP
    const char* vo2_warning_code(uint64_t warning)
    const char* vo2_warning_message(uint64_t warning)
    ctypedef struct vo2_feature:
        const char* name
        float value
    enum:
        VO2_MAX_FEATURES
    ctypedef struct vo2_estimate:
        uint64_t warnings
        float vo2max_ml_kg_min
        float vo2max_l_min
        float interval_ml_kg_min[2]
        float start_s, end_s
        float score
        uint32_t reserved[3]
        const char* label
        const char* model
        size_t feature_count
        vo2_feature features[VO2_MAX_FEATURES]
    float vo2_estimate_feature(const vo2_estimate* estimate, const char* name)
    vo2_status vo2_predict(const vo2_model* model, const vo2_person* person,
        const vo2_feature* features, size_t count, vo2_estimate* estimate)
    ctypedef struct vo2_config:
        vo2_person person
        double acc_fs_hz
        double ecg_fs_hz
        double ppg_fs_hz
        int32_t acc_site
        int32_t sport
        float counts_epoch_s
        int32_t start_known
        float start_s
        uint32_t duration_s
        const vo2_model* model
        const vo2_calibration* calibration
        const vo2_rider* rider
        uint32_t reserved[8]
    enum:
        VO2_OPTION_WORKOUT_1
    ctypedef struct vo2_method
    size_t vo2_treadmill_size(const vo2_config* config)
    vo2_status vo2_treadmill_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    size_t vo2_squat_size(const vo2_config* config)
    vo2_status vo2_squat_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    size_t vo2_ruffier_size(const vo2_config* config)
    vo2_status vo2_ruffier_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    size_t vo2_daily_size(const vo2_config* config)
    vo2_status vo2_daily_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    size_t vo2_workout_size(const vo2_config* config)
    vo2_status vo2_workout_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    size_t vo2_level_size(const vo2_config* config)
    vo2_status vo2_level_init(void* memory, size_t bytes, const vo2_config* config,
        vo2_method** method)
    vo2_status vo2_attach_pulse_tracker(vo2_method* method, void* memory, size_t bytes)
    vo2_status vo2_push_acc(vo2_method* method, const float* acc_g, size_t n)
    vo2_status vo2_push_ecg(vo2_method* method, const float* x, size_t n)
    vo2_status vo2_push_ppg(vo2_method* method, const float* x, size_t n)
    vo2_status vo2_push_acc_at(vo2_method* method, double start_s, const float* acc_g, size_t n)
    vo2_status vo2_push_ecg_at(vo2_method* method, double start_s, const float* x, size_t n)
    vo2_status vo2_push_ppg_at(vo2_method* method, double start_s, const float* x, size_t n)
    vo2_status vo2_push_acc_i16(vo2_method* method, double start_s, const int16_t* acc, size_t n,
        float g_per_step)
    vo2_status vo2_push_ecg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n)
    vo2_status vo2_push_ppg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n)
    vo2_status vo2_push_readings(vo2_method* method, int32_t signal, const double* time_s,
        const float* values, size_t n)
    vo2_status vo2_get_estimate(vo2_method* method, vo2_estimate* estimate)
    vo2_status vo2_save(const vo2_method* method, void* state, size_t capacity, size_t* bytes)
    vo2_status vo2_restore(vo2_method* method, const void* state, size_t bytes)
    enum:
        VO2_NEEDS_MODEL
        VO2_NEEDS_CALIBRATION
        VO2_NEEDS_RIDER
        VO2_NEEDS_PULSE_TRACKER
    ctypedef struct vo2_saved:
        vo2_config config
        const char* method
        size_t bytes
        int32_t needs
    vo2_status vo2_describe_state(const void* state, size_t bytes, vo2_saved* saved)
    ctypedef struct vo2_history
    ctypedef struct vo2_current:
        uint64_t warnings
        float vo2max_ml_kg_min
        float interval_ml_kg_min[2]
        float hr_max_bpm
        int32_t recordings
        int32_t sport
        uint32_t reserved[4]
    size_t vo2_history_size()
    vo2_status vo2_history_init(void* memory, size_t bytes, vo2_history** history)
    vo2_status vo2_history_add(vo2_history* history, double day, const vo2_estimate* estimate)
    vo2_status vo2_history_current(const vo2_history* history, vo2_current* current)
    vo2_status vo2_history_save(const vo2_history* history, void* state, size_t capacity,
        size_t* bytes)
    vo2_status vo2_history_restore(vo2_history* history, const void* state, size_t bytes)
