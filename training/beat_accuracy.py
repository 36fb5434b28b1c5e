"""Measures the ECG's beat detectors against labelled beats and against their peers."""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path

import neurokit2
import numpy as np
import sleepecg

import train_ecg_vote
from recordings import FOLDS, SETS, Record, folds, load
from scoring import f1_pct, markdown_table, tally
from vo2kit import beats
from vo2kit._convert import Indices
from vo2kit.reference import _ecg


def _neurokit_ecg(record: Record, method: str) -> Indices:
    rate_hz, clean = round(record.fs_hz), record.ecg
    if cleaning := {"neurokit": "neurokit", "emrich2023": "vg"}.get(method):
        clean = neurokit2.ecg_clean(record.ecg, sampling_rate=rate_hz, method=cleaning)
    return np.asarray(neurokit2.ecg_findpeaks(clean, rate_hz, method=method)["ECG_R_Peaks"])


def _ecg_table(records: list[Record]) -> str:
    groups = folds(records)
    with ProcessPoolExecutor(2) as pool:
        fit = partial(train_ecg_vote.fit, train_ecg_vote.tables_by_person(records))
        fitted = zip(groups, pool.map(fit, groups), strict=True)
        weights = {person: layers for people, layers in fitted for person in people}

    def unseen(record: Record, detector: str) -> Indices:
        return _ecg.review(record.ecg, record.fs_hz, detector, weights[record.person])[0]

    detectors: dict[str, Callable[[Record], Indices]] = {
        f"vo2kit `{name}`, unseen people": partial(unseen, detector=name) for name in _ecg.COLUMNS
    }
    detectors |= {
        "vo2kit `ensemble`, shipped weights": lambda r: beats.detect_ecg(r.ecg, fs_hz=r.fs_hz),
        "vo2kit `causal`": lambda r: beats.detect_ecg(r.ecg, fs_hz=r.fs_hz, detector="causal"),
        "SleepECG": lambda r: sleepecg.detect_heartbeats(r.ecg, r.fs_hz),
    }
    for method in ("neurokit", "khamis2016", "emrich2023"):
        detectors[f"NeuroKit2 `{method}`"] = partial(_neurokit_ecg, method=method)
    rows = []
    for name, detect in detectors.items():
        tallies = [(r.set_name, tally(detect(r) / r.fs_hz, r.beats / r.fs_hz)) for r in records]
        rows.append([name, *(f"{f1_pct(t for n, t in tallies if n == s):.2f}" for s in SETS)])
    return markdown_table(["detector", *(f"`{name}`" for name in SETS)], rows)


def section(folder: Path) -> str:
    """Return the detectors' part of the accuracy page."""
    warnings.simplefilter("ignore")
    records = load(folder)
    template = Path(__file__).with_name("beat_accuracy.md").read_text(encoding="utf-8")
    return template.format(
        **{name: version(name) for name in ("sleepecg", "neurokit2")},
        ecg=_ecg_table(records),
        folds=FOLDS,
    )
