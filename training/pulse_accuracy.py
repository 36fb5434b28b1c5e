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
from vo2kit import beats
from vo2kit._convert import Floats
from vo2kit.simulate._simulation import follow

_SEEDS = range(100, 120)
_COLUMNS = ["vo2kit", "windows with a rate, %", "our quality", "NeuroKit2"]
_WITH_THE_ARMS = ("brushing_teeth", "playing_catch", "dribbling", "clapping", "folding_clothes")


def _neurokit_ppg_s(ppg: Floats, fs_hz: float) -> Floats:
    clean = neurokit2.ppg_clean(ppg.astype(np.float64), sampling_rate=round(fs_hz))
    return neurokit2.ppg_findpeaks(clean, sampling_rate=round(fs_hz))["PPG_Peaks"] / fs_hz


def _errors_bpm(wrist: wrists.Wrist, fs_hz: float = wrists.RATE_HZ) -> Floats:
    """Return a row per window: our error, our quality, and NeuroKit2's error."""
    ppg, acc_g, beat_s = wrist
    ours = beats.review_ppg_heart_rate(ppg, fs_hz=fs_hz, acc_g=acc_g)
    true_bpm, peer_bpm = (
        window_rates_bpm(b, len(ours.bpm)) for b in (beat_s, _neurokit_ppg_s(ppg, fs_hz))
    )
    rows = np.column_stack([abs(ours.bpm - true_bpm), ours.quality, abs(peer_bpm - true_bpm)])
    return rows[np.isfinite(true_bpm)]


def _row(name: str, errors: Floats) -> list[str]:
    ours, quality, peer = np.nanmean(errors, axis=0)
    rated_pct = 100 * np.isfinite(errors[:, 0]).mean()
    ours_text = f"{ours:.1f}" if rated_pct else ""
    return [name, ours_text, f"{rated_pct:.0f}", f"{quality:.2f}", f"{peer:.1f}"]


def _real_table(folder: Path) -> str:
    errors = {}
    for name, data in files(folder / "exercise"):
        fs_hz = float(data["fs_hz"])
        errors[name] = _errors_bpm((data["ppg"], data["acc_wrist"], data["beats"] / fs_hz), fs_hz)
    pooled = errors["all windows"] = np.concatenate(list(errors.values()))
    band = np.digitize(pooled[:, 1], [0.15, 0.6])
    for i, name in enumerate(("under 0.15", "0.15 to 0.6", "0.6 and up")):
        errors[f"those of quality {name}"] = pooled[band == i]
    return markdown_table(["record", *_COLUMNS], map(_row, errors, errors.values()))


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
### Heart rate from a moving wrist, real recordings

Mean absolute error in bpm on `exercise`, against the labelled ECG beats, in windows of 8 s, 2 s
apart. NeuroKit2's rate is that of its peaks in each window. A window without a rate is left out.

{_real_table(folder)}

The tracker fits no weights, but we set its constants with these four people and the simulations in
view. So this is no independent test. The pulse does not show in `s5_low_resistance_bike` or
`s2_walk`, so they get few rates or none. It does not show in two of the runs either: their rates
are guesses near the cadence, as their quality says. For its first 70 s, `s3_low_resistance_bike`
follows the pedalling, which is at half the heart's rate.

### PPG, simulated

These show that the code works. They do not show accuracy on real wrists. We have no real recording
of arm exercise, none of ordinary running with a well-fitted sensor, and no resting PPG with
labelled beats. Each row is up to {len(_SEEDS)} recordings of 5 minutes, from other seeds than
those the constants were set on. The last three rows put a simulated pulse under an artefact of 3 to
10 times its size, made from the real movement of the half of `wisdm` that no constant was set on.

{_simulated_table(folder)}

At rest, the detector finds simulated beats with an F1 of {ours:.2f} %, and NeuroKit2 with
{peer:.2f} %."""
