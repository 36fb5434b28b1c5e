"""All that users' programs can rely on, as one fact a line.

`python tests/promises/surface.py` adds new facts to the files beside it. It never takes one away.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import polars as pl
import typer

import vo2kit
from vo2kit.cli.app import build_app
from vo2kit.io import write_csv
from vo2kit.methods import METHODS
from vo2kit.simulate import SIMULATORS
from vo2kit.summary import summarise

HERE = Path(__file__).parent
MODULES = """beats cohort dsp io methods models models.calibration models.norms motion
reference.beats reference.dsp reference.motion report simulate stream study summary"""


def _signature(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    marks = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    needed = [p.name for p in parameters if p.default is p.empty and p.kind not in marks]
    yield f"{name} needs ({', '.join(needed)})"
    for place, p in enumerate(parameters):
        simple = isinstance(p.default, str | int | float | None)
        where = f" at {place}" if p.kind < p.VAR_POSITIONAL else ""
        if where or p.name not in needed:
            yield f"{name} takes {marks.get(p.kind, '')}{p.name}{simple * f'={p.default!r}'}{where}"


def _public(module):
    if hasattr(module, "__all__"):
        return module.__all__
    members = vars(module).items()
    own = [name for name, value in members if getattr(value, "__module__", "") == module.__name__]
    return [name for name in own if not name.startswith("_")]


def python():
    for module in [vo2kit, *(importlib.import_module(f"vo2kit.{m}") for m in MODULES.split())]:
        for short in _public(module):
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if inspect.isfunction(value) or hasattr(value, "__wrapped__"):
                yield from _signature(name, value)
            elif inspect.isclass(value) and not issubclass(value, Exception):
                yield from _class(name, value)
            else:
                yield name
    yield from (f"model {name}" for name in vo2kit.models.names())


def _class(name, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    # What only vo2kit makes may gain fields.
    if not fields or kind.__name__ in ("Person", "Rider", "Signal", "Recording", "Calibration"):
        yield from _signature(name, kind)
    for member in {*fields, *dir(kind)}:
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            is_method = inspect.isfunction(value) and member not in fields
            yield from _signature(f"{name}.{member}", value) if is_method else [f"{name}.{member}"]


def flags():
    for name, command in typer.main.get_command(build_app(None)).commands.items():
        yield f"{name} needs ({', '.join(p.name for p in command.params if p.required)})"
        yield from (f"{name} {o}" for p in command.params for o in p.opts if o.startswith("-"))


def _keys(name, value):
    if isinstance(value, dict):
        for key, item in value.items():
            # The treadmill's 490 features follow one pattern, of which a stage stands for all.
            if not re.match(r"inverse_stage\d_(?!hr)|stage[1-3]_|stage0_\w+_back", key):
                yield f"{name}.{key}"
                if key not in ("estimates", "level"):
                    yield from _keys(f"{name}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{name}[]", item)


def _printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        build_app(words[0])([*map(str, words), "--json"])
    return json.loads(out.getvalue())


def json_keys():
    simulations = {name: SIMULATORS[name]() for name in METHODS}
    for name, s in simulations.items():
        yield from _keys(name, vo2kit.estimate(s.recording, s.person, name).to_dict())
    run = simulations["workout"]
    dated = [dataclasses.replace(run.recording, start=datetime(2024, m, 1)) for m in (1, 2)]
    yield from _keys("estimate", vo2kit.estimate(run.recording, run.person).to_dict())
    yield from _keys("estimate.trend", vo2kit.trend(dated, run.person).to_dict()["trend"])
    yield from _keys("inspect", summarise(run.recording))
    with tempfile.TemporaryDirectory() as folder:
        table, model, manifest = (Path(folder, n) for n in ("t.csv", "m.json", "manifest.csv"))
        rows = [{"id": i, "x": 31 + i, "y": 30 + i + i * 7 % 5} for i in range(24)]
        pl.DataFrame(rows).write_csv(table)
        fit = "fit", table, "--target", "y", "--subject", "id", "--features", "x", "--out", model
        yield from _keys("fit", _printed(*fit))
        write_csv(simulations["squat"].recording.signals[0], squats := Path(folder, "squats.csv"))
        printed = _printed("squat", squats, "--age", 31, "--sex", "male", "--mass", 80)
        added = ("person", "device_vo2max_ml_kg_min", "advice")
        yield from _keys("command", {key: printed[key] for key in added})
        validate = "validate", table, "--measured", "y", "--estimated", "x"
        yield from _keys("validate", _printed(*validate))
        manifest.write_text(
            "id,file,method,age_years,sex,mass_kg,height_m\n1,a,squat,30,male,70,\n"
        )
        vo2kit.cohort.run(manifest, Path(folder, "out"), jobs=1)
        columns = pl.read_parquet_schema(Path(folder, "out/results.parquet"))
        yield from (f"cohort {name}: {kind}" for name, kind in columns.items())


def c_abi():
    """A struct's text fixes its layout, and a prototype's its call."""
    text = (HERE.parents[1] / "cpp/include/vo2kit/vo2kit.h").read_text(encoding="utf-8")
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.S).replace("\\\n", "")
    yield from re.findall(r"^#define (VO2_(?!VERSION|API)\w+.*?)\s*$", text, re.M)
    text = " ".join(re.sub(r"^#.*", "", text, flags=re.M).split())
    for constants in re.findall(r"enum \{(.*?)\}", text):
        yield from filter(None, map(str.strip, constants.split(",")))
    yield from re.findall(r"VO2_API (.*?);", text)
    yield from (m[0] for m in re.finditer(r"typedef (?:struct (\w+) \{.*?\} \1|[^{;]*);", text))


PARTS = {part.__name__: part for part in (python, flags, json_keys, c_abi)}


def pinned(name):
    path = HERE / f"{name}.txt"
    return set(path.read_text(encoding="utf-8").splitlines()) if path.exists() else set()


if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        facts = sorted(pinned(name) | set(PARTS[name]()))
        (HERE / f"{name}.txt").write_text("\n".join(facts) + "\n", encoding="utf-8")
