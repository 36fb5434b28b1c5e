"""Measures the PPG's tracker and detector against labelled beats and against a peer."""

import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np

import simulated_wrists as wrists
from activity_bouts import files, load
from scoring import f1_pct, markdown_table, tally, window_rates_bpm
from vo2kit import beats, stream
from vo2kit._convert import Floats
from vo2kit.simulate._simulation import follow

_SEEDS = range(100, 120)
_COLUMNS = ["batch", "causal", "NeuroKit2"]
_WITH_THE_ARMS = ("brushing_teeth", "playing_catch", "dribbling", "clapping", "folding_clothes")


def _neurokit_ppg_s(ppg: Floats, fs_hz: float) -> Floats:
    clean = neurokit2.ppg_clean(ppg.astype(np.float64), sampling_rate=round(fs_hz))
    return neurokit2.ppg_findpeaks(clean, sampling_rate=round(fs_hz))["PPG_Peaks"] / fs_hz


def _errors_bpm(wrist: wrists.Wrist, fs_hz: float = wrists.RATE_HZ) -> Floats:
    """Return a row per window: the batch error, its quality, the causal error and NeuroKit2's."""
    ppg, acc_g, beat_s = wrist
    ours = beats.review_ppg_heart_rate(ppg, fs_hz=fs_hz, acc_g=acc_g)
    true_bpm, peer_bpm = (
        window_rates_bpm(b, len(ours.bpm)) for b in (beat_s, _neurokit_ppg_s(ppg, fs_hz))
    )
    causal_bpm = stream.PulseTracker(fs_hz=fs_hz).push(ppg, acc_g)
    batch, causal, peer = (abs(bpm - true_bpm) for bpm in (ours.bpm, causal_bpm, peer_bpm))
    rows = np.column_stack([batch, ours.quality, causal, peer])
    return rows[np.isfinite(true_bpm)]


def _row(name: str, errors: Floats) -> list[str]:
    cells = [name]
    for ours in errors[:, 0], errors[:, 2]:
        rated_pct = 100 * np.isfinite(ours).mean()
        cells.append(f"{np.nanmean(ours):.1f} ({rated_pct:.0f} %)" if rated_pct else "none")
    return [*cells, f"{np.nanmean(errors[:, 3]):.1f}"]


def _real_table(folder: Path) -> str:
    records = {}
    for name, data in files(folder / "exercise"):
        fs_hz = float(data["fs_hz"])
        records[name] = _errors_bpm((data["ppg"], data["acc_wrist"], data["beats"] / fs_hz), fs_hz)
    pooled = np.concatenate(list(records.values()))
    errors = {"all": pooled, "of quality 0.6 and up": pooled[pooled[:, 1] >= 0.6]}
    for ending, words in (("walk", "walking"), ("run", "running"), ("bike", "cycling")):
        errors[words] = np.concatenate([e for name, e in records.items() if name.endswith(ending)])
    return markdown_table(["real windows", *_COLUMNS], map(_row, errors, errors.values()))


def _on_real_movement(folder: Path) -> dict[str, list[wrists.Wrist]]:
    """Use every other person of `wisdm`. The constants were set on the others."""
    bouts = load(folder, ("wrists/wisdm",))
    made: dict[str, list[wrists.Wrist]] = {}
    for seed, person in enumerate(sorted({bout.person for bout in bouts})[1::2]):
        own = {b.activity: b.acc_g["wrist"][0] for b in bouts if b.person == person}
        rng, fs_hz = np.random.default_rng(seed), round(bouts[0].fs_hz)
        arms = [(str(name), 60) for name in rng.choice(_WITH_THE_ARMS, 4)]
        jog = [("walking", 40), ("jogging", 160), ("walking", 40)]
        for name, plan, target_bpm in (
            ("arms, a slow heart", arms, rng.uniform(55, 80) + rng.uniform(0, 25, 10)),
            ("arms, a fast heart", arms, rng.uniform(85, 140) + rng.uniform(0, 25, 10)),
            ("a jog", jog, np.array([75, 105, 140, 140, 140, 165, 165, 165, 125, 100.0])),
        ):
            steps = [("standing", 30), *plan, ("standing", 30)]
            if any(len(own.get(activity, ())) < s * fs_hz for activity, s in steps):
                continue
            parts = [own[activity][: s * fs_hz] for activity, s in steps]
            bpm = follow(np.repeat(target_bpm, 30), 1, 15, 25)
            wrist = wrists.on_real_movement(np.concatenate(parts), fs_hz, bpm, seed)
            made.setdefault(f"real movement: {name}", []).append(wrist)
    return made


def _simulated_table(folder: Path) -> str:
    made: dict[str, Iterable[wrists.Wrist]] = {
        "intervals, motion 1.5 times the pulse": map(wrists.intervals, _SEEDS),
        "intervals, motion 4 times the pulse": map(partial(wrists.intervals, artefact=4), _SEEDS),
        "a ramp through the cadence": map(wrists.ramp, _SEEDS),
        "arm exercise": map(wrists.arm_exercise, _SEEDS),
        "arm exercise that buries the first harmonic": map(wrists.buried_pulse, _SEEDS),
        **_on_real_movement(folder),
    }
    rows = [_row(name, np.concatenate([*map(_errors_bpm, some)])) for name, some in made.items()]
    return markdown_table(["simulation", *_COLUMNS], rows)


def section(folder: Path) -> str:
    """Return the PPG's part of the accuracy page."""
    warnings.simplefilter("ignore")
    rests, rate_hz = [wrists.at_rest(seed) for seed in _SEEDS], wrists.RATE_HZ
    ours = f1_pct(tally(beats.detect_ppg(x, fs_hz=rate_hz) / rate_hz, b) for x, b in rests)
    peer = f1_pct(tally(_neurokit_ppg_s(x, rate_hz), b) for x, b in rests)
    return f"""\
The tables give the mean absolute error in bpm over windows of 8 s, and the share that get a rate.
The first is for `exercise`, against its labelled ECG beats. We set the trackers' constants with
these four people in view, so it is no independent test. Where the pulse does not show, a walk or a
ride gets no rate. A run gets a guess near the cadence from the batch tracker, and seldom a rate
from the causal one. The worst error is a ride in which both follow the pedalling for about 70 s.

{_real_table(folder)}

We have no real recording of arm exercise or of running with a well-fitted sensor, and no resting
PPG with labelled beats, so the rest is simulated. Each row has up to {len(_SEEDS)} new recordings
of 5 minutes. The last three bury a simulated pulse under the real movement of people in `wisdm` on
whom no constant was set.

{_simulated_table(folder)}

At rest, the detector finds simulated beats with an F1 of {ours:.2f} %, and NeuroKit2 with
{peer:.2f} %."""
