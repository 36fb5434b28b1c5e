"""The peer of the CSV cohort: what a researcher would write with pandas and SciPy.

    python bench/plain_treadmill.py MANIFEST.csv OUT.csv JOBS

It finds the stages, takes the paper's features and applies F4, in a process per core. It does less
than vo2kit: it checks nothing, and does not look for the direction of travel.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal
from scipy.spatial.transform import Rotation


def lowpass(x: np.ndarray, cutoff_hz: float, fs_hz: int) -> np.ndarray:
    return signal.sosfiltfilt(signal.butter(4, cutoff_hz, fs=fs_hz, output="sos"), x)


def stages_s(tibia_g: np.ndarray, fs_hz: int) -> np.ndarray:
    seconds = tibia_g[:, : tibia_g.shape[1] // fs_hz * fs_hz].reshape(3, -1, fs_hz)
    running = seconds.var(axis=2).sum(axis=0) > 1
    return np.flatnonzero(np.diff(running, prepend=False, append=False)).reshape(-1, 2)


def levelled(acc_g: np.ndarray) -> np.ndarray:
    turn = Rotation.align_vectors([[0, 0, 1]], [acc_g.mean(axis=1)])[0]
    body_g = turn.as_matrix() @ acc_g
    body_g[2] -= 1
    return body_g


def moments(body_g: np.ndarray, prefix: str) -> dict[str, float]:
    found = {}
    total_g = np.sqrt((body_g**2).sum(axis=0))
    for axis, x in zip(("x", "y", "z", "total"), (*body_g, total_g), strict=True):
        mean, variance = x.mean(), x.var()
        power = variance + mean**2
        values = (mean, variance**0.5, variance, power**0.5, power)
        names = ("mean_g", "sd_g", "variance_g2", "rms_g", "power_g2")
        found |= {f"{prefix}_{axis}_{name}": v for name, v in zip(names, values, strict=True)}
    return found


def contact_time_ms(vertical_g: np.ndarray, fs_hz: int) -> float:
    above = lowpass(vertical_g, 15, fs_hz) > 0
    edges = np.flatnonzero(np.diff(above))[int(above[0]) :]
    times_ms = np.diff(edges)[::2] * 1000 / fs_hz
    return times_ms[(times_ms >= 100) & (times_ms <= 400)].mean()


def one_test(rows: pd.DataFrame) -> dict[str, object]:
    tables = {site: pd.read_csv(file) for site, file in zip(rows.site, rows.file, strict=True)}
    heart = tables.pop("")
    bpm = heart.hr_bpm.groupby(heart.time_s // 10).mean().rolling(7, 1, center=True).median()
    fs_hz = round((len(tables["tibia"]) - 1) / tables["tibia"].time_s.iloc[-1])
    acc_g = {site: table.iloc[:, 1:].to_numpy().T for site, table in tables.items()}
    found = {}
    for stage, (start_s, end_s) in enumerate(stages_s(acc_g["tibia"], fs_hz)):
        found[f"stage{stage}_hr_bpm"] = bpm.iloc[round(end_s / 10) - 6 : round(end_s / 10)].mean()
        for site, samples_g in acc_g.items():
            steady_g = samples_g[:, (start_s + 10) * fs_hz : (end_s - 10) * fs_hz]
            body_g = levelled(lowpass(steady_g, 50, fs_hz))
            found |= moments(body_g, f"stage{stage}_{site}")
            if site == "lower_back":
                found[f"stage{stage}_contact_time_ms"] = contact_time_ms(body_g[2], fs_hz)
    found |= {f"inverse_{name}": 1 / value if value else 0 for name, value in found.items()}
    person = rows.iloc[0]
    vo2max = 25.78 - 8.861 * (person.sex == "female") - 0.2538 * person.mass_kg
    vo2max += 5546 / found["stage0_hr_bpm"] + 4.879 / found["stage0_tibia_total_variance_g2"]
    return {"id": person.id, "vo2max_ml_kg_min": vo2max, **found}


if __name__ == "__main__":
    manifest = pd.read_csv(sys.argv[1], keep_default_na=False)
    manifest["file"] = [Path(sys.argv[1]).parent / name for name in manifest.file]
    with ProcessPoolExecutor(int(sys.argv[3])) as pool:
        results = pool.map(one_test, [rows for _, rows in manifest.groupby("id", sort=False)])
        pd.DataFrame(results).to_csv(sys.argv[2], index=False)
