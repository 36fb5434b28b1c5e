"""Measures the activity network on people and on devices that it was not trained on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from activity_bouts import LABORATORY_SETS, NEVER_TRAINED_ON, Bout, load, load_exercise
from scoring import markdown_table
from train_activity import examples_of, fit
from vo2kit._convert import Indices
from vo2kit.motion import ACTIVITIES
from vo2kit.reference import _network as network
from vo2kit.simulate._simulation import random_rotation

_FOLDS = 3
_LABORATORY_SETS = [Path(place).name for place in LABORATORY_SETS]
_SLOW_JOG_TEMPO, _SLOW_JOG_SIZE = 0.85, 0.7
_ORDINARY_LIFE = {
    "desk": "at a desk or a table",
    "shift": "nurses' shifts",
    "chores": "chores",
    "stairs": "stairs",
    "ball": "playing with a ball",
}


def called(
    bouts: Iterable[Bout], weights: network.Weights, sensors: Sequence[str] = ("wrist",)
) -> Indices:
    """Count the chunks that are given each class, with every sensor turned at random."""
    rng = np.random.default_rng(0)
    counts = np.zeros(len(ACTIVITIES), dtype=np.int64)
    for i, bout in enumerate(b for b in bouts if b.acc_g.keys() >= set(sensors)):
        chunks_g = {}
        for sensor in sensors:
            acc_g = bout.acc_g[sensor][i % len(bout.acc_g[sensor])] @ random_rotation(rng)
            chunks_g[sensor] = network.chunks(acc_g, bout.fs_hz)
        found = network.probabilities(chunks_g, weights)
        counts += np.bincount(found[found[:, 0] >= 0].argmax(axis=1), minlength=len(counts))
    return counts


def confusion(
    bouts: list[Bout], weights: network.Weights, sensors: Sequence[str] = ("wrist",)
) -> Indices:
    """Count chunks by their true and their found class."""
    by_class = ([bout for bout in bouts if bout.kind == name] for name in ACTIVITIES)
    return np.array([called(some, weights, sensors) for some in by_class])


def _recall_row(name: str, counts: Indices) -> list[str]:
    totals = counts.sum(axis=1)
    recall = 100 * np.diag(counts) / np.where(totals > 0, totals, np.nan)
    cells = ["" if np.isnan(value) else f"{value:.1f}" for value in recall]
    return [name, f"**{np.nanmean(recall):.1f}**", *cells]


def _share_row(name: str, counts: Indices) -> list[str]:
    return [name, *(f"{pct:.1f}" for pct in 100 * counts / counts.sum())]


def _of_set(bouts: list[Bout], *names: str) -> list[Bout]:
    return [bout for bout in bouts if bout.set_name in names]


def _slowed(bout: Bout) -> Bout:
    acc_g = bout.acc_g["wrist"][0]
    softer_g = acc_g + (_SLOW_JOG_SIZE - 1) * (acc_g - acc_g.mean(axis=0))
    return replace(bout, fs_hz=_SLOW_JOG_TEMPO * bout.fs_hz, acc_g={"wrist": [softer_g]})


def _four_classes(bouts: list[Bout], weights: network.Weights) -> dict[str, Indices]:
    laboratory = _of_set(bouts, *_LABORATORY_SETS)
    return {
        "three sensors": confusion(laboratory, weights, network.SENSORS),
        "wrist": confusion(laboratory, weights),
        "trunk": confusion(laboratory, weights, ["trunk"]),
        "leg": confusion(laboratory, weights, ["leg"]),
        "wrist, `wisdm`": confusion(_of_set(bouts, "wisdm"), weights),
    }


def _ordinary_life(bouts: list[Bout], weights: network.Weights) -> dict[str, Indices]:
    groups = {
        "typing and writing": [b for b in bouts if b.activity in ("typing", "writing")],
        **{words: [b for b in bouts if b.kind == kind] for kind, words in _ORDINARY_LIFE.items()},
        "a slow jog": [_slowed(b) for b in bouts if b.kind == "run"],
    }
    return {name: called(group, weights) for name, group in groups.items()}


def _pooled(folds: list[dict[str, Indices]]) -> dict[str, Indices]:
    return {name: np.sum([fold[name] for fold in folds], axis=0) for name in folds[0]}


def section(folder: Path) -> str:
    """Return the network's part of the accuracy page."""
    bouts, shipped = load(folder), network.shipped()
    examples, people = examples_of(bouts), sorted({bout.person for bout in bouts})
    folds = [
        ([bout for bout in bouts if bout.person in fold], fit(examples, fold))
        for fold in (people[i::_FOLDS] for i in range(_FOLDS))
    ]
    classes = _pooled([_four_classes(*fold) for fold in folds])
    life = _pooled([_ordinary_life(*fold) for fold in folds])

    devices = {}
    for name in _LABORATORY_SETS:
        unseen = _of_set(bouts, name)
        devices[f"`{name}`"] = confusion(unseen, fit(examples, {bout.person for bout in unseen}))
    others = load_exercise(folder) + load(folder, NEVER_TRAINED_ON)
    for name in dict.fromkeys(bout.set_name for bout in others):
        devices[f"`{name}`"] = confusion(_of_set(others, name), shipped)
    life["typing and reading in `galaxyppg`"] = called(
        (bout for bout in others if bout.kind == "desk"), shipped
    )

    columns = ["balanced", *ACTIVITIES]
    return f"""\
The first table gives the per cent of 10 s chunks that are classed rightly, in a {_FOLDS}-fold
cross-validation by person with every sensor turned at random. All rows but the last are of `dsads`,
`selfback` and `e4_cycling`. We chose the training recipe with the first fold and the untrained sets
in view, and the handicap of rest with all folds in view. Only the rows for `exercise`, `galaxyppg`
and `cycling` use the [shipped weights](activity.md#training).

{markdown_table(["sensors", *columns], map(_recall_row, classes, classes.values()))}

Each set has its own device, so here wrists are classed by weights that never saw their set. Two of
the three "runs" in `exercise` have 120 steps a minute and no flight, and are called walks.

{markdown_table(["set left out", *columns], map(_recall_row, devices, devices.values()))}

This is what an unseen person's wrist is called in ordinary life, in per cent of its chunks. The
slow jog is simulated, from real runs at {_SLOW_JOG_TEMPO:.0%} of their cadence and
{_SLOW_JOG_SIZE:.0%} of their size.

{markdown_table(["activity", *ACTIVITIES], map(_share_row, life, life.values()))}"""
