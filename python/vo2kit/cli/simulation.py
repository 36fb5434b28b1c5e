"""`vo2kit demo` and `vo2kit simulate`."""

import json
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from ..errors import Vo2kitError, choose
from ..io import write_csv
from ..methods import estimate
from ..simulate import SIMULATORS, Simulation
from . import render
from .flags import Argument, Option
from .terminal import print_lines, print_note, print_warnings

Seed = Annotated[int, Option(min=0, help="The same seed gives the same recording.")]


def demo(seed: Seed = 0) -> None:
    """Run every method on a simulated recording."""
    for name, simulator in SIMULATORS.items():
        simulation = simulator(seed)
        result = estimate(simulation.recording, simulation.person, name)
        vo2max = simulation.vo2max_ml_kg_min
        truth = f"{vo2max:.1f} ml/kg/min" if vo2max else f"{simulation.features['score']:.2f}"
        print_lines(render.lines(result, simulation.person, [("Simulated as", truth)]))
        print_warnings(result.warnings)
        print()
    print_note(
        "These recordings are simulated: they show that the code works, not how accurate it is.\n"
        "For files to try it on: vo2kit simulate treadmill --out example"
    )


def simulate(
    method: Annotated[str, Argument(metavar="METHOD", help=", ".join(SIMULATORS) + ".")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    seed: Seed = 0,
) -> None:
    """Write a simulated recording and its truth, and print the command that reads it."""
    simulation = choose("method", method, SIMULATORS)(seed)
    files = {out / f"{method}_{s.site or s.kind}.csv": s for s in simulation.recording.signals}
    truth_path = out / f"{method}_truth.json"
    try:
        for path in (*files, truth_path):
            if path.exists():
                raise Vo2kitError(f"{path} exists, and is left as it is. Choose another --out.")
        out.mkdir(parents=True, exist_ok=True)
        with truth_path.open("x", encoding="utf-8") as file:
            json.dump(_truth(simulation, seed), file, indent=2)
    except OSError as error:
        raise Vo2kitError(
            f"Cannot write to {out}: {error.strerror}. Choose another --out."
        ) from None
    for path, signal in files.items():
        write_csv(signal, path)

    person = simulation.person
    words = [f"{s.site}={path}" if s.site else str(path) for path, s in files.items()]
    words += ["--age", f"{person.age_years:g}", "--sex", str(person.sex)]
    words += ["--mass", f"{person.mass_kg:g}", "--height", f"{person.height_m:g}"]
    if simulation.recording.sport:
        words += ["--sport", simulation.recording.sport]
    print_note(f"Wrote a simulated recording to {out}, with its truth in {truth_path.name}. Try:")
    print(shlex.join(["vo2kit", method, *words]))


def _truth(simulation: Simulation, seed: int) -> dict[str, object]:
    fields = {name: value for name, value in vars(simulation).items() if name != "recording"}
    return {"format_version": 1, "seed": seed, **fields, "person": asdict(simulation.person)}


COMMANDS = {"demo": demo, "simulate": simulate}
