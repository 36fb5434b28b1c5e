"""What walking, running and cycling cost in oxygen, in ml/kg/min above rest."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._convert import Floats, as_number
from ..errors import Vo2kitError, choose

REST_ML_KG_MIN = 3.5
"""One MET."""

GRAVITY_M_S2 = 9.81
DRIVETRAIN_EFFICIENCY = 0.95


@dataclass(frozen=True, kw_only=True)
class Gait:
    """A cost of base + v * (flat + climb * grade + drag * v), with v in m/min."""

    flat_ml_kg_m: float
    climb_ml_kg_m: float
    base_ml_kg_min: float = 0.0
    drag_ml_min_kg_m2: float = 0.0

    def cost_ml_kg_min(self, speed_m_s: Floats, grade_pct: Floats) -> Floats:
        """Return the cost above rest. It does not hold on a descent."""
        v = 60 * speed_m_s
        per_m = self.flat_ml_kg_m + self.climb_ml_kg_m * grade_pct / 100
        return np.asarray(self.base_ml_kg_min + v * (per_m + self.drag_ml_min_kg_m2 * v))


@dataclass(frozen=True, kw_only=True)
class Pedalling:
    """A cost of base + slope * power / body mass."""

    ml_min_w: float
    base_ml_kg_min: float = 0.0

    def cost_ml_kg_min(self, power_w: Floats, mass_kg: float) -> Floats:
        """Return the cost above rest."""
        return np.asarray(self.base_ml_kg_min + self.ml_min_w * power_w / mass_kg)


@dataclass(frozen=True)
class Activities:
    """How the speed and the power tell what someone does, and where the costs hold."""

    moving_m_s: float = 0.5
    pedalling_w: float = 10
    ride_from_m_s: float = 20 / 3.6
    fastest_walk_m_s: float = 2.4
    fastest_on_foot_m_s: float = 8
    run_from_m_s: float = 2.0
    jog_from_m_s: float = 1.7
    """People change gait near 2 m/s, and one who is out for a run jogs slower."""
    descent_pct: float = -2
    """Below this grade no cost is known. A gentler one is as often the altitude's noise."""
    least_grade_spread_m: float = 5
    notable_ungraded: float = 0.5
    least_running_j_kg_m: float = 0.75
    """Running power meters give about 1 W/kg for each m/s, or more. A slow bicycle takes 0.1."""
    guessed_speed_error: float = 0.4
    """Of a watch's speed on a treadmill. It is not measured, but set to count for little."""


RIDER_LIMITS = {
    "crr": ("rolling resistance", 0.0, 0.1, "0.005 on a road"),
    "cda_m2": ("drag area", 0.0, 1.5, "0.32 m²"),
    "air_density_kg_m3": ("air density", 0.4, 1.6, "1.225 kg/m³"),
    "bike_mass_kg": ("bicycle's mass", 0.0, 150.0, "9 kg"),
}


@dataclass(frozen=True, kw_only=True)
class Rider:
    """What turns a ride's speed and grade into power, where no power was measured."""

    crr: float = 0.005
    """The coefficient of rolling resistance."""
    cda_m2: float = 0.32
    air_density_kg_m3: float = 1.225
    bike_mass_kg: float = 9.0
    formula: Literal["corrected", "printed"] = "corrected"
    """How `level` turns power into MET. The paper prints a unit factor upside down."""

    def __post_init__(self) -> None:
        choose("cycling formula", self.formula, dict.fromkeys(("corrected", "printed")))
        for field, (name, low, high, usual) in RIDER_LIMITS.items():
            value = as_number(getattr(self, field), f"The {name}")
            if not low <= value <= high:
                raise Vo2kitError(
                    f"The {name} is {value:g}; give {low:g} to {high:g}. Usual is {usual}."
                )
            object.__setattr__(self, field, value)

    def power_w(self, speed_m_s: Floats, grade_pct: Floats, mass_kg: float) -> Floats:
        """Return the power at the pedals that holds a speed in still air."""
        angle = np.arctan(grade_pct / 100)
        weight_n = (mass_kg + self.bike_mass_kg) * GRAVITY_M_S2
        air_n = self.air_density_kg_m3 * self.cda_m2 * speed_m_s**2 / 2
        force_n = weight_n * (self.crr * np.cos(angle) + np.sin(angle)) + air_n
        return np.asarray(np.maximum(0, speed_m_s * force_n / DRIVETRAIN_EFFICIENCY))
