"""The recordings of people's activities, cut where the activity changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vo2kit._convert import Floats
from vo2kit.motion import ACTIVITIES

LABORATORY_SETS = ("activity/dsads", "activity/selfback", "activity/e4_cycling")
TRAINING_SETS = (*LABORATORY_SETS, "wrists/wisdm", "daily/nurses")
NEVER_TRAINED_ON = ("wrists/galaxyppg", "wrists/cycling")


@dataclass(frozen=True)
class Kind:
    """What the network may call a kind of activity, and that kind's share of the training."""

    right: tuple[str, ...]
    share: float


KINDS = {
    "rest": Kind(("rest",), 0.12),
    "walk": Kind(("walk",), 0.24),
    "run": Kind(("run",), 0.12),
    "cycle": Kind(("cycle",), 0.33),
    "desk": Kind(("rest",), 0.09),
    "stairs": Kind(("walk",), 0.02),
    # Taught as rest, the vigorous ones would make rest the name of any movement that is new.
    "chores": Kind(("rest", "walk"), 0.01),
    "ball": Kind(("walk", "run"), 0.01),
    "shift": Kind(("rest", "walk"), 0.06),
}

# The sets' own names and numbers. Any other activity is left out.
_ACTIVITIES = {
    "rest": "0 sitting standing baseline meditation rest",
    "walk": "1 walking",
    "run": "2 jogging running",
    "cycle": "3 cycling_outdoor cycling_ergometer",
    "desk": "typing writing drinking eating_soup eating_chips eating_pasta eating_sandwich "
    "keyboard mobile screen",
    "chores": "brushing_teeth clapping folding_clothes",
    "stairs": "stairs",
    "ball": "kicking_ball playing_catch dribbling",
    "shift": "shift",
}
_KIND_OF = {name: kind for kind, names in _ACTIVITIES.items() for name in names.split()}
_DSADS_STAIRS = (5, 6)
_SENSOR_OF_PLACE = {"wrist": "wrist", "chest": "trunk", "knee": "leg", "thigh": "leg"}
_SHORTEST_S = 10


@dataclass(frozen=True)
class Bout:
    """One person doing one thing, without a break."""

    set_name: str
    person: str
    activity: str
    """In the set's own words."""
    fs_hz: float
    acc_g: dict[str, list[Floats]]
    """For each of the network's sensors, one signal, or the left and the right."""

    @property
    def kind(self) -> str:
        """One of `KINDS`."""
        return _KIND_OF[self.activity]

    @property
    def rows(self) -> int:
        """The length of every signal."""
        return len(self.acc_g["wrist"][0])


def files(folder: Path) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Yield the name and the arrays of each recording in a set's folder."""
    paths = sorted(folder.glob("*.npz"))
    if not paths:
        raise SystemExit(f"{folder} has no .npz files. Give the data folder.")
    for path in paths:
        with np.load(path) as file:
            yield path.stem, dict(file)


def _activity_at(data: dict[str, np.ndarray], row: int) -> str:
    if "label" not in data:
        return "shift"
    if "activity" in data and data["activity"][row] in _DSADS_STAIRS:
        return "stairs"
    label = data["label"][row]
    named = "label_names" in data and label >= 0
    return str(data["label_names"][label]).split("-")[0] if named else str(label)


def load(folder: Path, sets: tuple[str, ...] = TRAINING_SETS) -> list[Bout]:
    """Read these sets under the data folder."""
    bouts = []
    for place in sets:
        name = Path(place).name
        for person, data in files(folder / place):
            marks = [data[key] for key in ("segment", "label", "activity") if key in data]
            cuts = np.flatnonzero(np.diff(marks).any(axis=0)) + 1
            fs_hz = float(data["fs_hz"])
            for first, end in zip([0, *cuts], [*cuts, len(marks[0])], strict=True):
                acc_g: dict[str, list[Floats]] = {}
                for key in sorted(key for key in data if key.startswith("acc_")):
                    if sensor := _SENSOR_OF_PLACE.get(key.split("_")[1]):
                        acc_g.setdefault(sensor, []).append(data[key][first:end].astype(np.float32))
                activity = _activity_at(data, first)
                if activity in _KIND_OF and end - first >= _SHORTEST_S * fs_hz:
                    bouts.append(Bout(name, f"{name}/{person}", activity, fs_hz, acc_g))
    return bouts


def load_laboratory(folder: Path) -> list[Bout]:
    """Read the rest, walking, running and cycling of the three sets that have little else."""
    return [bout for bout in load(folder, LABORATORY_SETS) if bout.kind in ACTIVITIES]


def load_exercise(folder: Path) -> list[Bout]:
    """Read a set from another device, which is never trained on. It has no rest."""
    activities = {"walk": "walking", "run": "running", "bike": "cycling_ergometer"}
    bouts = []
    for name, data in files(folder / "exercise"):
        person, *_, activity = name.split("_")
        acc_g = {"wrist": [data["acc_wrist"].astype(np.float32)]}
        bouts.append(Bout("exercise", person, activities[activity], float(data["fs_hz"]), acc_g))
    return bouts
