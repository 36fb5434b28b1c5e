/* Written by `vo2kit export-c`. Edits are lost when it is run again. */
#ifndef VO2KIT_MODELS_H
#define VO2KIT_MODELS_H

#include <vo2kit/vo2kit.h>

/* clang-format off */
/* NOLINTBEGIN */

static const vo2_term vo2_model_bonomi2020_terms[] = {
    {0.6448F, {{"sedentary_share", 1}}},
    {0.10825F, {{"sedentary_weighted_cal_beat", 1}}},
    {0.5175F, {{"other_share", 1}}},
    {0.15006F, {{"other_weighted_cal_beat", 1}}},
    {0.8399F, {{"ambulatory_share", 1}}},
    {0.0607F, {{"ambulatory_weighted_cal_beat", 1}}},
};
static const vo2_range vo2_model_bonomi2020_ranges[] = {
    {"age_years", 19.0F, 36.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"height_m", 1.55F, 1.97F},
};
static const vo2_model vo2_model_bonomi2020 = {
    "bonomi2020", "daily",
    vo2_model_bonomi2020_terms, 6,
    vo2_model_bonomi2020_ranges, 3,
    0.367F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_bonomi2020_sedentary_terms[] = {
    {0.6448F, {{NULL, 0}}},
    {0.10825F, {{"tee_pulse_cal_beat", 1}}},
};
static const vo2_range vo2_model_bonomi2020_sedentary_ranges[] = {
    {"age_years", 19.0F, 36.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"height_m", 1.55F, 1.97F},
};
static const vo2_model vo2_model_bonomi2020_sedentary = {
    "bonomi2020-sedentary", "daily",
    vo2_model_bonomi2020_sedentary_terms, 2,
    vo2_model_bonomi2020_sedentary_ranges, 3,
    0.4619F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_bonomi2020_other_terms[] = {
    {0.5175F, {{NULL, 0}}},
    {0.15006F, {{"tee_pulse_cal_beat", 1}}},
};
static const vo2_range vo2_model_bonomi2020_other_ranges[] = {
    {"age_years", 19.0F, 36.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"height_m", 1.55F, 1.97F},
};
static const vo2_model vo2_model_bonomi2020_other = {
    "bonomi2020-other", "daily",
    vo2_model_bonomi2020_other_terms, 2,
    vo2_model_bonomi2020_other_ranges, 3,
    0.3969F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_bonomi2020_ambulatory_terms[] = {
    {0.8399F, {{NULL, 0}}},
    {0.0607F, {{"tee_pulse_cal_beat", 1}}},
};
static const vo2_range vo2_model_bonomi2020_ambulatory_ranges[] = {
    {"age_years", 19.0F, 36.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"height_m", 1.55F, 1.97F},
};
static const vo2_model vo2_model_bonomi2020_ambulatory = {
    "bonomi2020-ambulatory", "daily",
    vo2_model_bonomi2020_ambulatory_terms, 2,
    vo2_model_bonomi2020_ambulatory_ranges, 3,
    0.3453F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_plasqui_terms[] = {
    {4.064F, {{NULL, 0}}},
    {-0.563F, {{"female", 1}}},
    {-0.03846F, {{"age_years", 1}}},
    {0.02766F, {{"mass_kg", 1}}},
    {-8.33999F, {{"hr_per_count", 1}}},
};
static const vo2_range vo2_model_plasqui_ranges[] = {
    {"age_years", 19.0F, 36.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"height_m", 1.55F, 1.97F},
    {"hr_per_count", 0.1F, 0.35F},
};
static const vo2_model vo2_model_plasqui = {
    "plasqui", "daily",
    vo2_model_plasqui_terms, 5,
    vo2_model_plasqui_ranges, 4,
    0.631F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_debrabandere2018_f1_terms[] = {
    {79.64F, {{NULL, 0}}},
    {-13.04F, {{"female", 1}}},
    {-0.3728F, {{"mass_kg", 1}}},
};
static const vo2_range vo2_model_debrabandere2018_f1_ranges[] = {
    {"age_years", 19.0F, 26.0F},
    {"mass_kg", 47.0F, 98.0F},
};
static const vo2_model vo2_model_debrabandere2018_f1 = {
    "debrabandere2018-f1", "treadmill",
    vo2_model_debrabandere2018_f1_terms, 3,
    vo2_model_debrabandere2018_f1_ranges, 2,
    4.63F,
    0,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_debrabandere2018_f2_terms[] = {
    {43.77F, {{NULL, 0}}},
    {-9.741F, {{"female", 1}}},
    {-0.3182F, {{"mass_kg", 1}}},
    {4381.0F, {{"hr_warmup_bpm", -1}}},
};
static const vo2_range vo2_model_debrabandere2018_f2_ranges[] = {
    {"age_years", 19.0F, 26.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"hr_warmup_bpm", 110.0F, 190.0F},
};
static const vo2_model vo2_model_debrabandere2018_f2 = {
    "debrabandere2018-f2", "treadmill",
    vo2_model_debrabandere2018_f2_terms, 4,
    vo2_model_debrabandere2018_f2_ranges, 3,
    3.61F,
    0,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_debrabandere2018_f3_terms[] = {
    {77.58F, {{NULL, 0}}},
    {-9.769F, {{"female", 1}}},
    {-0.2676F, {{"mass_kg", 1}}},
    {-14.41F, {{"back_ml_rms_g", 1}}},
};
static const vo2_range vo2_model_debrabandere2018_f3_ranges[] = {
    {"age_years", 19.0F, 26.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"back_ml_rms_g", 0.2F, 0.8F},
};
static const vo2_model vo2_model_debrabandere2018_f3 = {
    "debrabandere2018-f3", "treadmill",
    vo2_model_debrabandere2018_f3_terms, 4,
    vo2_model_debrabandere2018_f3_ranges, 3,
    5.36F,
    VO2_LOWER_BACK,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_debrabandere2018_f4_terms[] = {
    {25.78F, {{NULL, 0}}},
    {-8.861F, {{"female", 1}}},
    {-0.2538F, {{"mass_kg", 1}}},
    {5546.0F, {{"hr_warmup_bpm", -1}}},
    {4.879F, {{"tibia_variance_g2", -1}}},
};
static const vo2_range vo2_model_debrabandere2018_f4_ranges[] = {
    {"age_years", 19.0F, 26.0F},
    {"mass_kg", 47.0F, 98.0F},
    {"hr_warmup_bpm", 110.0F, 190.0F},
    {"tibia_variance_g2", 0.4F, 2.5F},
};
static const vo2_model vo2_model_debrabandere2018_f4 = {
    "debrabandere2018-f4", "treadmill",
    vo2_model_debrabandere2018_f4_terms, 5,
    vo2_model_debrabandere2018_f4_ranges, 4,
    3.05F,
    VO2_TIBIA,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_papini2017_1a_terms[] = {
    {1.587F, {{NULL, 0}}},
    {0.01443F, {{"mass_kg", 1}}},
    {-0.01759F, {{"age_years", 1}}},
    {0.674F, {{"male", 1}}},
    {0.01712F, {{"r_fs_max_g2", 1}}},
};
static const vo2_range vo2_model_papini2017_1a_ranges[] = {
    {"age_years", 18.0F, 47.0F},
    {"mass_kg", 51.0F, 103.0F},
    {"r_fs_max_g2", 3.2F, 34.0F},
};
static const vo2_model vo2_model_papini2017_1a = {
    "papini2017-1a", "squat",
    vo2_model_papini2017_1a_terms, 5,
    vo2_model_papini2017_1a_ranges, 3,
    0.482F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_papini2017_1b_terms[] = {
    {0.145F, {{NULL, 0}}},
    {0.0299F, {{"mass_kg", 1}}},
    {-0.0182F, {{"age_years", 1}}},
    {0.18F, {{"male", 1}}},
    {0.0305F, {{"r_fs_max_g2", 1}}},
};
static const vo2_range vo2_model_papini2017_1b_ranges[] = {
    {"age_years", 18.0F, 47.0F},
    {"mass_kg", 51.0F, 103.0F},
    {"r_fs_max_g2", 3.2F, 34.0F},
};
static const vo2_model vo2_model_papini2017_1b = {
    "papini2017-1b", "squat",
    vo2_model_papini2017_1b_terms, 5,
    vo2_model_papini2017_1b_ranges, 3,
    0.482F,
    VO2_WRIST,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_CHOSEN_GROUP | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_papini2017_2_terms[] = {
    {4.624F, {{NULL, 0}}},
    {0.00311F, {{"mass_kg", 1}}},
    {-0.0516F, {{"age_years", 1}}},
    {0.123F, {{"r_fs_max_g2", 1}}},
};
static const vo2_range vo2_model_papini2017_2_ranges[] = {
    {"age_years", 42.0F, 71.0F},
    {"mass_kg", 70.0F, 117.0F},
    {"r_fs_max_g2", 1.0F, 8.2F},
};
static const vo2_model vo2_model_papini2017_2 = {
    "papini2017-2", "squat",
    vo2_model_papini2017_2_terms, 4,
    vo2_model_papini2017_2_ranges, 3,
    0.246F,
    VO2_WAIST,
    VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_FOR_PATIENTS | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_sartor2016_1_terms[] = {
    {3.867F, {{NULL, 0}}},
    {-0.11F, {{"rdi", 1}}},
};
static const vo2_range vo2_model_sartor2016_1_ranges[] = {
    {"age_years", 18.0F, 67.0F},
    {"mass_kg", 52.5F, 100.0F},
    {"height_m", 1.61F, 1.88F},
    {"rdi", 1.0F, 16.0F},
};
static const vo2_model vo2_model_sartor2016_1 = {
    "sartor2016-1", "ruffier",
    vo2_model_sartor2016_1_terms, 2,
    vo2_model_sartor2016_1_ranges, 4,
    0.676F,
    0,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_sartor2016_2_terms[] = {
    {-3.788F, {{NULL, 0}}},
    {0.56F, {{"male", 1}}},
    {-0.0309F, {{"age_years", 1}}},
    {4.533F, {{"height_m", 1}}},
    {-0.0864F, {{"rdi", 1}}},
};
static const vo2_range vo2_model_sartor2016_2_ranges[] = {
    {"age_years", 18.0F, 67.0F},
    {"mass_kg", 52.5F, 100.0F},
    {"height_m", 1.61F, 1.88F},
    {"rdi", 1.0F, 16.0F},
};
static const vo2_model vo2_model_sartor2016_2 = {
    "sartor2016-2", "ruffier",
    vo2_model_sartor2016_2_terms, 5,
    vo2_model_sartor2016_2_ranges, 4,
    0.532F,
    0,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const vo2_term vo2_model_sartor2016_3_terms[] = {
    {4.121F, {{NULL, 0}}},
    {0.787F, {{"male", 1}}},
    {4.235F, {{"recovery_intercept_bpm", 1}, {"age_years", -2}}},
    {-0.0673F, {{"recovery_intercept_bpm", 1}, {"height_m", -2}}},
};
static const vo2_range vo2_model_sartor2016_3_ranges[] = {
    {"age_years", 18.0F, 67.0F},
    {"mass_kg", 52.5F, 100.0F},
    {"height_m", 1.61F, 1.88F},
    {"recovery_intercept_bpm", 70.0F, 155.0F},
};
static const vo2_model vo2_model_sartor2016_3 = {
    "sartor2016-3", "ruffier",
    vo2_model_sartor2016_3_terms, 4,
    vo2_model_sartor2016_3_ranges, 4,
    0.495F,
    0,
    VO2_FEMALE | VO2_MALE,
    VO2_MODEL_IN_L_MIN | VO2_MODEL_PUBLISHED,
};

static const float vo2_calibration_shipped_counts_min[] = {
    0.0F,
    3.0F,
    19.0F,
    55.0F,
    123.0F,
    235.0F,
    410.0F,
    670.0F,
    1090.0F,
    1900.0F,
    3220.0F,
    5910.0F,
    8870.0F,
    25900.0F,
    46300.0F,
};
static const float vo2_calibration_shipped_movement_g[] = {
    0.00875F,
    0.0124F,
    0.0264F,
    0.04F,
    0.0598F,
    0.0773F,
    0.0919F,
    0.116F,
    0.147F,
    0.183F,
    0.251F,
    0.337F,
    0.45F,
    1.64F,
    2.61F,
};
static const vo2_calibration vo2_calibration_shipped = {
    1,
    1.35F, 2.36F,
    {0.0532F, 0.212F},
    2207.0F,
    vo2_calibration_shipped_counts_min,
    vo2_calibration_shipped_movement_g,
    15,
};

#define VO2_REST_ML_KG_MIN 3.5F

#define VO2_GRAVITY_M_S2 9.81F

#define VO2_DRIVETRAIN_EFFICIENCY 0.95F

#define VO2_RIDER_CRR 0.005F
#define VO2_RIDER_CDA_M2 0.32F
#define VO2_RIDER_AIR_DENSITY_KG_M3 1.225F
#define VO2_RIDER_BIKE_MASS_KG 9.0F

#define VO2_BASAL_KCAL_DAY_CONSTANT 5
#define VO2_BASAL_KCAL_DAY_FEMALE (-166)
#define VO2_BASAL_KCAL_DAY_MASS_KG 10
#define VO2_BASAL_KCAL_DAY_HEIGHT_M 625
#define VO2_BASAL_KCAL_DAY_AGE_YEARS (-5)

#define VO2_LEVEL_NAME "smisek"
#define VO2_LEVEL_WALK_FLAT_ML_KG_M 0.1F
#define VO2_LEVEL_WALK_CLIMB_ML_KG_M 1.8F
#define VO2_LEVEL_WALK_BASE_ML_KG_MIN 0.0F
#define VO2_LEVEL_WALK_DRAG_ML_MIN_KG_M2 0.0F
#define VO2_LEVEL_RUN_FLAT_ML_KG_M 0.2F
#define VO2_LEVEL_RUN_CLIMB_ML_KG_M 0.9F
#define VO2_LEVEL_RUN_BASE_ML_KG_MIN 0.0F
#define VO2_LEVEL_RUN_DRAG_ML_MIN_KG_M2 0.0F
#define VO2_LEVEL_CYCLE_CORRECTED_ML_MIN_W 12.53941F
#define VO2_LEVEL_CYCLE_CORRECTED_BASE_ML_KG_MIN 0.0F
#define VO2_LEVEL_CYCLE_PRINTED_ML_MIN_W 16.960417F
#define VO2_LEVEL_CYCLE_PRINTED_BASE_ML_KG_MIN 0.0F
#define VO2_LEVEL_REST_DECAY_PER_S 0.035F
#define VO2_LEVEL_EXERTION_FROM_MET {2.0F, 4.5F, 7.5F, 11.0F}
#define VO2_LEVEL_RESPONSE_FROM_PCT {60.0F, 70.0F, 80.0F, 90.0F}
#define VO2_LEVEL_HR_MAX_AT_BIRTH_BPM 220.0F
#define VO2_LEVEL_HR_MAX_WITHOUT_AGE_BPM 185.0F
#define VO2_LEVEL_LABELS {"critical", "very poor", "poor", "low", "normal", "medium", "high", "expert", "excellent"}
#define VO2_LEVEL_NORMAL_LEVEL 4
#define VO2_LEVEL_EXERTIONS_THAT_DROP_THE_FIRST 3

#define VO2_WORKOUT_NAME "workout-1"
#define VO2_WORKOUT_WALK_FLAT_ML_KG_M 0.0F
#define VO2_WORKOUT_WALK_CLIMB_ML_KG_M 1.8F
#define VO2_WORKOUT_WALK_BASE_ML_KG_MIN 1.0F
#define VO2_WORKOUT_WALK_DRAG_ML_MIN_KG_M2 0.00125F
#define VO2_WORKOUT_RUN_FLAT_ML_KG_M 0.18F
#define VO2_WORKOUT_RUN_CLIMB_ML_KG_M 0.9F
#define VO2_WORKOUT_RUN_BASE_ML_KG_MIN 0.0F
#define VO2_WORKOUT_RUN_DRAG_ML_MIN_KG_M2 0.0F
#define VO2_WORKOUT_CYCLE_ML_MIN_W 10.8F
#define VO2_WORKOUT_CYCLE_BASE_ML_KG_MIN 3.5F
#define VO2_WORKOUT_HEART_MAX_AT_BIRTH_BPM 208.0F
#define VO2_WORKOUT_HEART_MAX_PER_YEAR_BPM (-0.7F)
#define VO2_WORKOUT_HEART_REST_BPM 60.0F
#define VO2_WORKOUT_HEART_LAG_S 40.0F
#define VO2_WORKOUT_HEART_DRIFT_FROM_S 600.0F
#define VO2_WORKOUT_HEART_DRIFT_PER_S 3.3333334e-05F
#define VO2_WORKOUT_HEART_DRIFT_MOST 0.1F
#define VO2_WORKOUT_HEART_DRIFT_HALVES_WEIGHT_S 1200.0F
#define VO2_WORKOUT_PARTS_QUICK_S 15.0F
#define VO2_WORKOUT_PARTS_SLOW_S 180.0F
#define VO2_WORKOUT_PARTS_MOST_CHANGE 0.12F
#define VO2_WORKOUT_PARTS_MOST_FALL 0.15F
#define VO2_WORKOUT_PARTS_SETTLE_S 40.0F
#define VO2_WORKOUT_PARTS_COASTING_W 25.0F
#define VO2_WORKOUT_PARTS_LEAST_COST_ML_KG_MIN 8.0F
#define VO2_WORKOUT_PARTS_LEAST_RESERVE 0.3F
#define VO2_WORKOUT_PARTS_FULL_WEIGHT_RESERVE 0.8F
#define VO2_WORKOUT_PARTS_TOP_RESERVE 0.9F
#define VO2_WORKOUT_PARTS_TOP_WEIGHT 0.25F
#define VO2_WORKOUT_PARTS_PER_CHANGE 0
#define VO2_WORKOUT_PARTS_MOST_ML_KG_MIN 100.0F
#define VO2_WORKOUT_PARTS_LEAST_USED_S 60.0F
#define VO2_WORKOUT_PARTS_LEAST_EFFORT_S 180.0F
#define VO2_WORKOUT_PARTS_PEAK_S 30.0F
#define VO2_WORKOUT_PARTS_FLOORS {{300.0F, 1.0F}, {1200.0F, 0.93F}}
#define VO2_WORKOUT_PARTS_FLOOR_RESERVE 0.5F
#define VO2_WORKOUT_FAULTS_ABOVE_MAX_BPM 30.0F
#define VO2_WORKOUT_FAULTS_JUMP_BPM 18.0F
#define VO2_WORKOUT_FAULTS_STRAY_BPM 15.0F
#define VO2_WORKOUT_FAULTS_BACK_BPM 10.0F
#define VO2_WORKOUT_FAULTS_MEMORY_S 60.0F
#define VO2_WORKOUT_FAULTS_LEAST_TRUSTED_S 30.0F
#define VO2_WORKOUT_FAULTS_CADENCE_STEPS_MIN {145.0F, 200.0F}
#define VO2_WORKOUT_FAULTS_FLAT_BPM 12.0F
#define VO2_WORKOUT_FAULTS_ON_CADENCE_BPM 2.5F
#define VO2_WORKOUT_FAULTS_ON_CADENCE_S 60.0F
#define VO2_WORKOUT_ERRORS_HR_MAX_ASSUMED_BPM 10.0F
#define VO2_WORKOUT_ERRORS_HR_MAX_GIVEN_BPM 3.0F
#define VO2_WORKOUT_ERRORS_HR_REST_ASSUMED_BPM 10.0F
#define VO2_WORKOUT_ERRORS_HR_REST_GIVEN_BPM 5.0F
#define VO2_WORKOUT_ERRORS_DAY_BPM 4.0F
#define VO2_WORKOUT_ERRORS_RUN_COST 0.07F
#define VO2_WORKOUT_ERRORS_WALK_COST 0.15F
#define VO2_WORKOUT_ERRORS_METERED_COST 0.06F
#define VO2_WORKOUT_ERRORS_MODELLED_COST 0.25F
#define VO2_WORKOUT_ERRORS_UNKNOWN_GRADE 0.03F
#define VO2_WORKOUT_ERRORS_UNLIKE_COST 0
#define VO2_WORKOUT_ERRORS_LINE 0.06F
#define VO2_WORKOUT_ERRORS_RAMP 1.7F
#define VO2_WORKOUT_ERRORS_ONE_MINUTE 0.17F
#define VO2_WORKOUT_ERRORS_PER_DOUBT 0.15F
#define VO2_WORKOUT_ERRORS_EFFORT 0.04F
#define VO2_WORKOUT_ERRORS_SHARED 0.6F
#define VO2_WORKOUT_ERRORS_UNSEEN_ML_KG_MIN 0
#define VO2_WORKOUT_ERRORS_UNSEEN_HARD_ML_KG_MIN 0
#define VO2_WORKOUT_PRIOR_INTERCEPT 56.363F
#define VO2_WORKOUT_PRIOR_PER_RATING 1.921F
#define VO2_WORKOUT_PRIOR_HIGHEST_RATING 7.0F
#define VO2_WORKOUT_PRIOR_PER_HIGHER_RATING 4.6F
#define VO2_WORKOUT_PRIOR_PER_YEAR (-0.381F)
#define VO2_WORKOUT_PRIOR_PER_BMI (-0.754F)
#define VO2_WORKOUT_PRIOR_MALE 10.987F
#define VO2_WORKOUT_PRIOR_WALKER_RATING 3.0F
#define VO2_WORKOUT_PRIOR_RATING 6.0F
#define VO2_WORKOUT_PRIOR_LEAST 15.0F
#define VO2_WORKOUT_PRIOR_SD 7.4F
#define VO2_WORKOUT_PRIOR_SD_WITH_RATING 6.8F
#define VO2_WORKOUT_PRIOR_SD_OUTSIDE_RANGE 10.0F
#define VO2_WORKOUT_PRIOR_AGE_YEARS {18.0F, 75.0F}
#define VO2_WORKOUT_PRIOR_BMI {16.0F, 40.0F}
#define VO2_WORKOUT_SOURCE "vo2kit's own method, with the prior of Jackson et al. 1990, Med Sci Sports Exerc 22:863"

/* Each protocol's constants. The library is compiled with these, and their layout may change. */
#ifdef __cplusplus
#define VO2_RULES static constexpr
#else
#define VO2_RULES static const
#endif

typedef struct vo2_limits_rules {
  float age_years[2];
  float mass_kg[2];
  float height_m[2];
  float hr_max_bpm[2];
  float hr_rest_bpm[2];
  float crr[2];
  float cda_m2[2];
  float air_density_kg_m3[2];
  float bike_mass_kg[2];
  float vo2max_ml_kg_min[2];
  float activity_rating[2];
  float z_95;
  float rr_ms[2];
  float gravity_g[2];
  float still_sd_g;
  float narrowest_range_g;
  float at_the_end;
} vo2_limits_rules;

typedef struct vo2_heart_signal_rules {
  float human_bpm[2];
  float longest_step_s;
  float longest_sparse_step_s;
  float longest_beat_gap_s;
  float spike_bpm;
  int frozen_s;
  int fewest_beats;
  float notable_corrected;
  float most_corrected;
  float notable_missing;
  float most_missing;
  float least_quality;
  float good_quality;
} vo2_heart_signal_rules;

typedef struct vo2_accelerometer_rules {
  float rates_hz[2];
  float network_hz;
  float rate_slack;
  float largest_g;
  float notable_missing;
  float most_missing;
  float longest_count_epoch_s;
} vo2_accelerometer_rules;

typedef struct vo2_shared_rules {
  int longest_s;
  int epoch_s;
  float variance_per_kind;
  float slight_weight;
  vo2_heart_signal_rules heart;
  vo2_accelerometer_rules acc;
} vo2_shared_rules;

typedef struct vo2_stages_rules {
  int stage_s;
  int rest_s;
  int settling_s;
  int shortest_s;
  int nearly_whole_s;
  int overrun_s;
  int longest_stumble_s;
  int longest_rest_s;
  int tiring_run_s;
  float least_running_share;
  float steady_running_share;
  float lowest_running_bpm;
  float clearly_running_bpm;
  float unsteady_bpm;
  float onset_rise_bpm;
  float rise_times_s[6];
  float rest_fall_bpm;
} vo2_stages_rules;

typedef struct vo2_running_rules {
  float least_regularity;
  float least_leg_rms_g;
  float least_trunk_rms_g;
  float least_sway_alternation;
} vo2_running_rules;

typedef struct vo2_treadmill_rules {
  float warmup_km_h[2];
  float stage_step_km_h;
  float speed_tolerance;
  float other_speed;
  float grade_pct[2];
  float cutoff_hz;
  float lowest_rate_hz;
  float least_tibia_variance_g2;
  float notable_clipped;
  vo2_stages_rules stages;
  vo2_running_rules running;
} vo2_treadmill_rules;

typedef struct vo2_shape_rules {
  int before_s;
  int after_s;
  int search_s;
  int pauses_s[9];
  float standing_times_s[2];
  float rise_times_s[6];
  float fall_times_s[6];
  float pause_handicap;
  float least_rise_bpm;
  float least_fall_bpm;
  float least_fit;
  float usual_rise_bpm;
  float usual_fall_share;
  int effort_s[2];
  float other_effort_share;
} vo2_shape_rules;

typedef struct vo2_ruffier_rules {
  int rest_s;
  int squats_s;
  int recovery_s;
  int smoothing_s;
  float p0_shares[2];
  float mode_shares[2];
  int p1_s[2];
  int p2_s[2];
  float class_from[2];
  int shortest_rest_s;
  int rest_tolerance_s;
  int recovery_tolerance_s;
  float usual_resting_bpm;
  float highest_resting_bpm;
  float restless_bpm;
  float no_rest_bpm;
  int long_recording_s;
  vo2_shape_rules shape;
} vo2_ruffier_rules;

typedef struct vo2_sets_rules {
  float shortest_period_s;
  float least_regularity;
  float same_height;
  float least_travel_m;
  float walking_stride_s;
  float least_quick_travel_m;
  float slowest_stride_s;
  float clear_travel_m;
  float clear_vertical_share;
  int most_squats;
  float least_step_likeness;
  float most_stride_swing_g;
  int standing_s;
  float standing_share;
  float deep_travel_m;
  int trimmed_s;
  float least_match;
  float least_gain;
  float longest_pause_cycles;
} vo2_sets_rules;

typedef struct vo2_squat_rules {
  int squats;
  float tempo_bpm;
  float clip_g;
  float cutoff_hz;
  float windows_from_s[2];
  float tempo_tolerance;
  float usual_g[2];
  float least_size_share;
  float still_g;
  float longest_set_s;
  float edge_error_s;
  float start_tolerance_s;
  float lowest_rate_hz;
  vo2_sets_rules sets;
} vo2_squat_rules;

typedef struct vo2_basal_rules {
  float constant;
  float female;
  float mass_kg;
  float height_m;
  float age_years;
} vo2_basal_rules;

typedef struct vo2_daily_rules {
  vo2_basal_rules basal_kcal_day;
  int window_s;
  int least_window_s;
  float waking_bpm[2];
  int non_wear_s;
  int sleep_window_s;
  float sleep_still_share;
  int sleep_margin_s;
  int least_s;
  int enough_s;
  int least_class_s;
  float most_share;
  float notable_clipped;
  float notable_without_heart;
  float lowest_rate_hz;
  float least_sd_bpm;
} vo2_daily_rules;

typedef struct vo2_gait_rules {
  float flat_ml_kg_m;
  float climb_ml_kg_m;
  float base_ml_kg_min;
  float drag_ml_min_kg_m2;
} vo2_gait_rules;

typedef struct vo2_pedalling_rules {
  float ml_min_w;
  float base_ml_kg_min;
} vo2_pedalling_rules;

typedef struct vo2_activities_rules {
  float moving_m_s;
  float pedalling_w;
  float ride_from_m_s;
  float fastest_walk_m_s;
  float fastest_on_foot_m_s;
  float run_from_m_s;
  float jog_from_m_s;
  float descent_pct;
  float least_grade_spread_m;
  float notable_ungraded;
  float least_running_j_kg_m;
  float guessed_speed_error;
} vo2_activities_rules;

typedef struct vo2_heart_rules {
  float max_at_birth_bpm;
  float max_per_year_bpm;
  float rest_bpm;
  float lag_s;
  float drift_from_s;
  float drift_per_s;
  float drift_most;
  float drift_halves_weight_s;
} vo2_heart_rules;

typedef struct vo2_parts_rules {
  float quick_s;
  float slow_s;
  float most_change;
  float most_fall;
  float settle_s;
  float coasting_w;
  float least_cost_ml_kg_min;
  float least_reserve;
  float full_weight_reserve;
  float top_reserve;
  float top_weight;
  float per_change;
  float most_ml_kg_min;
  float least_used_s;
  float least_effort_s;
  float peak_s;
  float floors[2][2];
  float floor_reserve;
} vo2_parts_rules;

typedef struct vo2_line_rules {
  float gain;
  float own_slope;
  float correlation[2];
  float half_spread;
  float following[2];
} vo2_line_rules;

typedef struct vo2_effort_rules {
  float length_s;
  float gain;
  float reserve[2];
  float of_line[2];
} vo2_effort_rules;

typedef struct vo2_faults_rules {
  float above_max_bpm;
  float jump_bpm;
  float stray_bpm;
  float back_bpm;
  float memory_s;
  float least_trusted_s;
  float cadence_steps_min[2];
  float flat_bpm;
  float on_cadence_bpm;
  float on_cadence_s;
} vo2_faults_rules;

typedef struct vo2_errors_rules {
  float hr_max_assumed_bpm;
  float hr_max_given_bpm;
  float hr_rest_assumed_bpm;
  float hr_rest_given_bpm;
  float day_bpm;
  float run_cost;
  float walk_cost;
  float metered_cost;
  float modelled_cost;
  float unknown_grade;
  float unlike_cost;
  float line;
  float ramp;
  float one_minute;
  float per_doubt;
  float effort;
  float shared;
  float unseen_ml_kg_min;
  float unseen_hard_ml_kg_min;
} vo2_errors_rules;

typedef struct vo2_prior_rules {
  float intercept;
  float per_rating;
  float highest_rating;
  float per_higher_rating;
  float per_year;
  float per_bmi;
  float male;
  float walker_rating;
  float rating;
  float least;
  float sd;
  float sd_with_rating;
  float sd_outside_range;
  float age_years[2];
  float bmi[2];
} vo2_prior_rules;

typedef struct vo2_doubts_rules {
  float least_reserve_bpm;
  float notable_fault_s;
  float notable_missing;
  float varied_load;
  float least_following;
  float dead_flat;
  float above_given_bpm;
  float little_share;
  float far_apart_sd;
} vo2_doubts_rules;

typedef struct vo2_history_rules {
  float drift_ml_kg_min;
  float common_drift;
  float conditions_ml_kg_min;
  float unknown_repeat;
  float most_surprise_sd;
  float memory_days;
  float usual_days;
  float effort_gain;
  float floor_per_day_ml_kg_min;
  float peak_per_day_bpm;
  float lead_by;
} vo2_history_rules;

typedef struct vo2_workout_rules {
  char name[16];
  vo2_gait_rules walk;
  vo2_gait_rules run;
  vo2_pedalling_rules cycle;
  vo2_activities_rules activities;
  vo2_heart_rules heart;
  vo2_parts_rules parts;
  vo2_line_rules line;
  vo2_effort_rules effort;
  vo2_faults_rules faults;
  vo2_errors_rules errors;
  vo2_prior_rules prior;
  vo2_doubts_rules doubts;
  vo2_history_rules history;
} vo2_workout_rules;

typedef struct vo2_level_rules {
  char name[16];
  vo2_gait_rules walk;
  vo2_gait_rules run;
  vo2_pedalling_rules cycle;
  vo2_pedalling_rules cycle_as_printed;
  vo2_activities_rules activities;
  float rest_decay_per_s;
  float exertion_from_met[4];
  float response_from_pct[4];
  float hr_max_at_birth_bpm;
  float hr_max_without_age_bpm;
  char labels[9][16];
  int normal_level;
  int exertions_that_drop_the_first;
  int least_s;
  int short_s;
  float notable_missing;
  float most_met;
  float adult_years;
} vo2_level_rules;

VO2_RULES vo2_limits_rules vo2_rules_limits = {
    {3.0F, 120.0F}, /* age_years */
    {10.0F, 350.0F}, /* mass_kg */
    {0.8F, 2.6F}, /* height_m */
    {80.0F, 240.0F}, /* hr_max_bpm */
    {25.0F, 140.0F}, /* hr_rest_bpm */
    {0.0F, 0.1F}, /* crr */
    {0.0F, 1.5F}, /* cda_m2 */
    {0.4F, 1.6F}, /* air_density_kg_m3 */
    {0.0F, 150.0F}, /* bike_mass_kg */
    {7.0F, 97.0F}, /* vo2max_ml_kg_min */
    {0.0F, 10.0F}, /* activity_rating */
    1.96F, /* z_95 */
    {240.0F, 3000.0F}, /* rr_ms */
    {0.5F, 3.0F}, /* gravity_g */
    0.013F, /* still_sd_g */
    1.5F, /* narrowest_range_g */
    0.998F, /* at_the_end */
};

VO2_RULES vo2_shared_rules vo2_rules_shared = {
    5184000, /* longest_s */
    10, /* epoch_s */
    2.0F, /* variance_per_kind */
    0.25F, /* slight_weight */
    {{25.0F, 230.0F}, 15.0F, 90.0F, 5.0F, 25.0F, 40, 10, 0.05F, 0.25F, 0.05F, 0.33333334F, 0.15F, 0.6F}, /* heart */
    {{10.0F, 20000.0F}, 20.0F, 0.98F, 100.0F, 0.01F, 0.1F, 60.0F}, /* acc */
};

VO2_RULES vo2_treadmill_rules vo2_rules_treadmill = {
    {8.0F, 9.0F}, /* warmup_km_h */
    1.5F, /* stage_step_km_h */
    0.05F, /* speed_tolerance */
    0.25F, /* other_speed */
    {-0.5F, 2.5F}, /* grade_pct */
    50.0F, /* cutoff_hz */
    50.0F, /* lowest_rate_hz */
    0.2F, /* least_tibia_variance_g2 */
    0.001F, /* notable_clipped */
    {240, 60, 10, 210, 230, 60, 15, 150, 60, 0.85F, 0.97F, 90.0F, 110.0F, 12.0F, 20.0F, {10.0F, 15.0F, 22.0F, 33.0F, 50.0F, 75.0F}, 8.0F}, /* stages */
    {0.4F, 1.0F, 0.5F, 0.2F}, /* running */
};

VO2_RULES vo2_ruffier_rules vo2_rules_ruffier = {
    300, /* rest_s */
    45, /* squats_s */
    180, /* recovery_s */
    5, /* smoothing_s */
    {0.75F, 0.8F}, /* p0_shares */
    {0.2F, 0.8F}, /* mode_shares */
    {0, 15}, /* p1_s */
    {60, 75}, /* p2_s */
    {5.5F, 10.5F}, /* class_from */
    30, /* shortest_rest_s */
    30, /* rest_tolerance_s */
    10, /* recovery_tolerance_s */
    100.0F, /* usual_resting_bpm */
    115.0F, /* highest_resting_bpm */
    15.0F, /* restless_bpm */
    30.0F, /* no_rest_bpm */
    1800, /* long_recording_s */
    {90, 90, 30, {0, 4, 8, 12, 16, 22, 30, 40, 60}, {1.0F, 4.0F}, {7.0F, 12.0F, 20.0F, 35.0F, 70.0F, 1000.0F}, {15.0F, 25.0F, 37.0F, 52.0F, 75.0F, 110.0F}, 1.07F, 15.0F, 8.0F, 0.75F, 28.0F, 0.5F, {26, 60}, 0.6F}, /* shape */
};

VO2_RULES vo2_squat_rules vo2_rules_squat = {
    30, /* squats */
    80.0F, /* tempo_bpm */
    2.0F, /* clip_g */
    4.0F, /* cutoff_hz */
    {10.0F, 32.5F}, /* windows_from_s */
    0.1F, /* tempo_tolerance */
    {0.65F, 1.6F}, /* usual_g */
    0.25F, /* least_size_share */
    0.02F, /* still_g */
    150.0F, /* longest_set_s */
    0.25F, /* edge_error_s */
    3.0F, /* start_tolerance_s */
    16.0F, /* lowest_rate_hz */
    {0.9F, 0.5F, 0.04F, 0.03F, 1.3F, 0.12F, 2.2F, 0.2F, 0.88F, 36, 0.25F, 0.45F, 2, 0.3F, 0.06F, 55, 0.6F, 0.25F, 2.6F}, /* sets */
};

VO2_RULES vo2_daily_rules vo2_rules_daily = {
    {5.0F, -166.0F, 10.0F, 625.0F, -5.0F}, /* basal_kcal_day */
    60, /* window_s */
    50, /* least_window_s */
    {35.0F, 220.0F}, /* waking_bpm */
    3600, /* non_wear_s */
    3600, /* sleep_window_s */
    0.8F, /* sleep_still_share */
    900, /* sleep_margin_s */
    1800, /* least_s */
    115200, /* enough_s */
    300, /* least_class_s */
    0.85F, /* most_share */
    0.25F, /* notable_clipped */
    0.5F, /* notable_without_heart */
    19.0F, /* lowest_rate_hz */
    1.0F, /* least_sd_bpm */
};

VO2_RULES vo2_workout_rules vo2_rules_workout = {
    "workout-2", /* name */
    {0.0F, 1.8F, 1.0F, 0.00125F}, /* walk */
    {0.183F, 0.9F, 0.0F, 0.0F}, /* run */
    {11.2F, 5.5F}, /* cycle */
    {0.5F, 10.0F, 5.5555553F, 2.4F, 8.0F, 2.0F, 1.7F, -2.0F, 5.0F, 0.5F, 0.75F, 0.4F}, /* activities */
    {208.0F, -0.7F, 60.0F, 60.0F, 600.0F, 3.3333334e-05F, 0.1F, 1200.0F}, /* heart */
    {15.0F, 180.0F, 0.2F, 0.15F, 40.0F, 25.0F, 8.0F, 0.3F, 0.8F, 0.9F, 0.25F, 30.0F, 100.0F, 60.0F, 180.0F, 30.0F, {{300.0F, 1.0F}, {1200.0F, 0.93F}}, 0.5F}, /* parts */
    {1.06F, 0.64F, {0.9F, 0.97F}, 0.03F, {0.5F, 2.0F}}, /* line */
    {180.0F, 1.08F, {0.85F, 0.95F}, {0.75F, 0.85F}}, /* effort */
    {30.0F, 18.0F, 15.0F, 10.0F, 60.0F, 30.0F, {145.0F, 200.0F}, 12.0F, 2.5F, 60.0F}, /* faults */
    {10.0F, 3.0F, 10.0F, 5.0F, 4.0F, 0.07F, 0.15F, 0.06F, 0.35F, 0.03F, 0.2F, 0.0F, 0.4F, 0.17F, 0.15F, 0.04F, 0.0F, 5.7F, 2.5F}, /* errors */
    {56.363F, 1.921F, 7.0F, 4.6F, -0.381F, -0.754F, 10.987F, 3.0F, 7.0F, 15.0F, 14.0F, 11.0F, 14.0F, {18.0F, 75.0F}, {16.0F, 40.0F}}, /* prior */
    {30.0F, 30.0F, 0.25F, 0.08F, 0.2F, 0.01F, 3.0F, 0.5F, 2.0F}, /* doubts */
    {0.4F, 0.7F, 2.5F, 0.5F, 1.3F, 90.0F, 180.0F, 0.3F, 0.05F, 0.005479452F, 2.0F}, /* history */
};

VO2_RULES vo2_workout_rules vo2_rules_workout_1 = {
    "workout-1", /* name */
    {0.0F, 1.8F, 1.0F, 0.00125F}, /* walk */
    {0.18F, 0.9F, 0.0F, 0.0F}, /* run */
    {10.8F, 3.5F}, /* cycle */
    {0.5F, 10.0F, 5.5555553F, 2.4F, 8.0F, 2.0F, 1.7F, -2.0F, 5.0F, 0.5F, 0.75F, 0.4F}, /* activities */
    {208.0F, -0.7F, 60.0F, 40.0F, 600.0F, 3.3333334e-05F, 0.1F, 1200.0F}, /* heart */
    {15.0F, 180.0F, 0.12F, 0.15F, 40.0F, 25.0F, 8.0F, 0.3F, 0.8F, 0.9F, 0.25F, 0.0F, 100.0F, 60.0F, 180.0F, 30.0F, {{300.0F, 1.0F}, {1200.0F, 0.93F}}, 0.5F}, /* parts */
    {1.0F, 0.0F, {0.9F, 0.97F}, 0.03F, {0.5F, 2.0F}}, /* line */
    {180.0F, 0.0F, {0.85F, 0.95F}, {0.75F, 0.85F}}, /* effort */
    {30.0F, 18.0F, 15.0F, 10.0F, 60.0F, 30.0F, {145.0F, 200.0F}, 12.0F, 2.5F, 60.0F}, /* faults */
    {10.0F, 3.0F, 10.0F, 5.0F, 4.0F, 0.07F, 0.15F, 0.06F, 0.25F, 0.03F, 0.0F, 0.06F, 1.7F, 0.17F, 0.15F, 0.04F, 0.6F, 0.0F, 0.0F}, /* errors */
    {56.363F, 1.921F, 7.0F, 4.6F, -0.381F, -0.754F, 10.987F, 3.0F, 6.0F, 15.0F, 7.4F, 6.8F, 10.0F, {18.0F, 75.0F}, {16.0F, 40.0F}}, /* prior */
    {30.0F, 30.0F, 0.25F, 0.08F, 0.2F, 0.01F, 3.0F, 0.3F, 2.0F}, /* doubts */
    {0.4F, 0.7F, 2.5F, 0.5F, 1.3F, 90.0F, 180.0F, 0.3F, 0.05F, 0.005479452F, 2.0F}, /* history */
};

VO2_RULES vo2_level_rules vo2_rules_level = {
    "smisek", /* name */
    {0.1F, 1.8F, 0.0F, 0.0F}, /* walk */
    {0.2F, 0.9F, 0.0F, 0.0F}, /* run */
    {12.53941F, 0.0F}, /* cycle */
    {16.960417F, 0.0F}, /* cycle_as_printed */
    {0.5F, 10.0F, 5.5555553F, 2.4F, 8.0F, 2.0F, 1.7F, -2.0F, 5.0F, 0.5F, 0.75F, 0.4F}, /* activities */
    0.035F, /* rest_decay_per_s */
    {2.0F, 4.5F, 7.5F, 11.0F}, /* exertion_from_met */
    {60.0F, 70.0F, 80.0F, 90.0F}, /* response_from_pct */
    220.0F, /* hr_max_at_birth_bpm */
    185.0F, /* hr_max_without_age_bpm */
    {"critical", "very poor", "poor", "low", "normal", "medium", "high", "expert", "excellent"}, /* labels */
    4, /* normal_level */
    3, /* exertions_that_drop_the_first */
    60, /* least_s */
    300, /* short_s */
    0.25F, /* notable_missing */
    35.0F, /* most_met */
    18.0F, /* adult_years */
};

/* NOLINTEND */
/* clang-format on */

#endif
