"""The twin of the core's history filter."""

import math
from types import SimpleNamespace

import numpy as np

from .._convert import Floats
from ..models.workout import Kind, Observation, Workout

_FIELDS = "count level usual per_bpm lasting gap effort_sd share floor prior prior_sd weight"


def follow_history(rules: Workout, observations: list[Observation]) -> Floats:
    """Return a row for each: the value, its SD, the recordings' share, the maximum, the kind."""
    own, kinds = rules.history, len(Kind)
    t = SimpleNamespace(**{name: np.zeros(kinds) for name in _FIELDS.split()})
    covariance, peaks_bpm = np.zeros((kinds, kinds)), np.zeros(2)
    drift = own.drift_ml_kg_min**2 * np.where(np.eye(kinds), 1, own.common_drift)
    day, max_bpm, leading, rows = observations[0].day, 0.0, 0, []

    def learn(peak_bpm: float) -> None:
        nonlocal max_bpm
        peaks_bpm[:] = np.sort([*peaks_bpm, peak_bpm])[1:]
        before_bpm, max_bpm = max_bpm, max(seen.hr_max_expected_bpm, peaks_bpm[0])
        t.level += t.per_bpm * (max_bpm - before_bpm)
        t.usual += t.per_bpm * (max_bpm - before_bpm)

    for seen in observations:
        k, days, day = seen.kind, max(0, seen.day - day), max(day, seen.day)
        covariance += drift * days
        t.usual = t.level + (t.usual - t.level) * math.exp(-days / own.usual_days)
        t.share, t.weight = np.array([t.share, t.weight]) * math.exp(-days / own.memory_days)
        t.floor -= own.floor_per_day_ml_kg_min * days
        peaks_bpm -= own.peak_per_day_bpm * days
        if k != Kind.TEST:
            learn(seen.hr_peak_bpm)

        line = seen.line_ml_kg_min + seen.line_ml_kg_min_bpm * (max_bpm - seen.hr_max_bpm)
        unknown = k in (Kind.MODELLED_RIDE, Kind.TEST)
        repeat = max(
            seen.repeat_sd_ml_kg_min, unknown * own.unknown_repeat * seen.line_sd_ml_kg_min
        )
        noise, gain, excess = repeat**2 + own.conditions_ml_kg_min**2, 1.0, 0.0
        if t.count[k]:
            surprise, variance = line - t.level[k], covariance[k, k] + noise
            excess = abs(surprise) / (own.most_surprise_sd * math.sqrt(variance))
            gains = covariance[k] / variance / max(1, excess)
            t.level, gain = t.level + gains * surprise, gains[k]
            covariance -= np.outer(gains, covariance[k])
        else:
            covariance[k], covariance[:, k], covariance[k, k], t.level[k] = 0, 0, noise, line
        lasting = math.sqrt(max(0, seen.line_sd_ml_kg_min**2 - repeat**2))
        t.lasting[k] += gain * (lasting - t.lasting[k])
        t.per_bpm[k] += gain * (seen.line_ml_kg_min_bpm - t.per_bpm[k])

        if k != Kind.TEST and excess <= 1:
            t.floor[k] = max(t.floor[k], seen.floor_ml_kg_min)
        if k != Kind.TEST and excess <= 1 and seen.hr_peak_bpm:
            explained_bpm = max_bpm + (seen.effort_ml_kg_min - t.level[k]) / t.per_bpm[k]
            if seen.effort_hr_bpm <= explained_bpm + rules.errors.day_bpm:
                learn(seen.effort_hr_bpm)
            _keep_effort(rules, t, seen, max_bpm, max(gain, own.effort_gain))

        t.count[k] += 1
        t.usual[k] += (t.level[k] - t.usual[k]) / t.count[k]
        t.prior[k], t.prior_sd[k] = seen.prior_ml_kg_min, seen.prior_sd_ml_kg_min
        t.weight[k] += (seen.line_ml_kg_min / seen.line_sd_ml_kg_min) ** 2
        leading = k if t.weight[k] > own.lead_by * t.weight[leading] else leading
        rows.append([*_weighed(rules, t, leading, covariance[leading, leading]), max_bpm, leading])
    return np.array(rows)


def _keep_effort(
    rules: Workout, t: SimpleNamespace, seen: Observation, max_bpm: float, pull: float
) -> None:
    k, reserve = seen.kind, (seen.effort_hr_bpm - seen.hr_rest_bpm) / (max_bpm - seen.hr_rest_bpm)
    share = np.interp(reserve, rules.effort.reserve, (0, 1))
    share *= np.interp(seen.effort_ml_kg_min / t.level[k], rules.effort.of_line, (0, 1))
    if share > t.share[k]:
        t.share[k] += pull * (share - t.share[k])
        t.gap[k] += pull * share / t.share[k] * (seen.effort_ml_kg_min - t.level[k] - t.gap[k])
        t.effort_sd[k] += pull * share / t.share[k] * (seen.effort_sd_ml_kg_min - t.effort_sd[k])


def _weighed(rules: Workout, t: SimpleNamespace, k: int, variance: float) -> list[float]:
    sds = np.sqrt(np.square([t.lasting[k], t.effort_sd[k]]) + variance)
    if k == Kind.TEST:
        return [t.level[k], sds[0], 1]
    errors, mix, prior_sd = rules.errors, np.array([1 - t.share[k], t.share[k]]), t.prior_sd[k]
    recorded, sd = t.level[k] + t.share[k] * t.gap[k], mix @ sds
    share = prior_sd**2 / (prior_sd**2 + sd**2)
    value = share * recorded + (1 - share) * (t.prior[k] + t.level[k] - t.usual[k])
    together = 2 * share * (1 - share) * errors.shared * prior_sd * min(sd, prior_sd)
    unseen = mix @ (errors.unseen_ml_kg_min, errors.unseen_hard_ml_kg_min)
    total_sd = math.sqrt(share * sd**2 + together + unseen**2)
    return [max(value, min(t.floor[k], recorded)), total_sd, share]
