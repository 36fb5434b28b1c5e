"""The fitness level of Smisek et al.: its section 2.3, and Tables 2 to 4."""

from dataclasses import dataclass

from .oxygen_cost import REST_ML_KG_MIN, Activities, Gait, Pedalling

NAME = "smisek"
SOURCE = "Smisek et al., Aerobic Fitness Level Estimation Using Wearables"

WALK = Gait(flat_ml_kg_m=0.1, climb_ml_kg_m=1.8)
RUN = Gait(flat_ml_kg_m=0.2, climb_ml_kg_m=0.9)

_EFFICIENCY = 0.24
_W_PER_KCAL_H = 1.163
CYCLE = {
    "corrected": Pedalling(ml_min_w=REST_ML_KG_MIN / (_EFFICIENCY * _W_PER_KCAL_H)),
    "printed": Pedalling(ml_min_w=REST_ML_KG_MIN * _W_PER_KCAL_H / _EFFICIENCY),
}

REST_DECAY_PER_S = 0.035

EXERTION_FROM_MET = (2.0, 4.5, 7.5, 11.0)
"""Where exertion 2, 3, 4 and 5 begin."""
RESPONSE_FROM_PCT = (60.0, 70.0, 80.0, 90.0)
"""Where response 2, 3, 4 and 5 begin, in per cent of the maximum heart rate."""

HR_MAX_AT_BIRTH_BPM = 220.0
HR_MAX_WITHOUT_AGE_BPM = 185.0

LABELS = (
    "critical",
    "very poor",
    "poor",
    "low",
    "normal",
    "medium",
    "high",
    "expert",
    "excellent",
)
NORMAL_LEVEL = 4
EXERTIONS_THAT_DROP_THE_FIRST = 3


@dataclass(frozen=True)
class Level:
    """The paper's constants, and our own for when a level is doubtful."""

    name: str = NAME
    walk: Gait = WALK
    run: Gait = RUN
    cycle: Pedalling = CYCLE["corrected"]
    cycle_as_printed: Pedalling = CYCLE["printed"]
    activities: Activities = Activities()
    rest_decay_per_s: float = REST_DECAY_PER_S
    exertion_from_met: tuple[float, ...] = EXERTION_FROM_MET
    response_from_pct: tuple[float, ...] = RESPONSE_FROM_PCT
    hr_max_at_birth_bpm: float = HR_MAX_AT_BIRTH_BPM
    hr_max_without_age_bpm: float = HR_MAX_WITHOUT_AGE_BPM
    labels: tuple[str, ...] = LABELS
    normal_level: int = NORMAL_LEVEL
    exertions_that_drop_the_first: int = EXERTIONS_THAT_DROP_THE_FIRST
    least_s: int = 60
    short_s: int = 300
    notable_missing: float = 0.25
    most_met: float = 35
    adult_years: float = 18


RULES = Level()
