"""`vo2kit export-c`: coefficients as a header for the C interface."""

import re
from collections.abc import Iterator
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from .. import _epochs, _gravity, beats, models, person
from .._files import write_whole
from ..errors import Vo2kitError
from ..models import Model, bonomi2020, calibration, linear, oxygen_cost, shared, smisek, workout
from ..models._for_c import model_flags, require_fit
from ..models._rules import TEXT_BYTES, members
from ..models.calibration import Calibration
from .flags import Argument, Option
from .terminal import print_note

_MARK = "/* Written by `vo2kit export-c`. Edits are lost when it is run again. */\n"
_WORKOUT_MACROS = ("name", "walk", "run", "cycle", "heart", "parts", "faults", "errors", "prior")
_NO_FACTORS = ((None, 0),)
_RULES_PREAMBLE = """\
/* Each protocol's constants. The library is compiled with these, and their layout may change. */
#ifdef __cplusplus
#define VO2_RULES static constexpr
#else
#define VO2_RULES static const
#endif

"""


def export_c(
    fitted: Annotated[
        Path | None,
        Argument(metavar="[MODEL.json]", help="A fitted model, in place of the published ones."),
    ] = None,
    calibration_file: Annotated[
        Path | None,
        Option("--calibration", metavar="FILE", help="Your own calibration of the daily method."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.h", help="Write this file, not the standard output.")
    ] = None,
) -> None:
    """Write the models, or your own, as a C header for firmware."""
    own = [_model(models.load(fitted))] if fitted else []
    own += [_calibration(calibration.load(calibration_file))] if calibration_file else []
    if own:
        names = re.findall(r"^static const vo2_(?:model|calibration) (\w+)", "".join(own), re.M)
        text = _header("_".join(names), own)
    else:
        names, text = ["the published models"], published_header()
    if out is None:
        print(text, end="")
    else:
        _write(text, out)
        print_note(f"Wrote {' and '.join(names)} to {out}.")


def published_header() -> str:
    """Return vo2kit/models.h."""
    constants: dict[str, Any] = {
        "rest_ml_kg_min": oxygen_cost.REST_ML_KG_MIN,
        "gravity_m_s2": oxygen_cost.GRAVITY_M_S2,
        "drivetrain_efficiency": oxygen_cost.DRIVETRAIN_EFFICIENCY,
        "rider": {k: v for k, v in asdict(oxygen_cost.Rider()).items() if k != "formula"},
        "basal_kcal_day": bonomi2020.BASAL_KCAL_DAY,
        "level": {k: v for k, v in vars(smisek).items() if _is_own(k)},
        # These macros were released with the first model, and keep its values.
        "workout": {name: getattr(workout.RULES_1, name) for name in _WORKOUT_MACROS}
        | {"source": workout.SOURCE},
    }
    parts = [_model(models.get(name)) for name in models.names()]
    parts.append(_calibration(calibration.shipped(), "shipped"))
    parts += ["".join(_macros(f"vo2_{name}", value)) for name, value in constants.items()]
    return _header("vo2kit_models", [*parts, _all_rules()])


def _is_own(name: str) -> bool:
    return name.isupper() and name != "RULES" and name not in vars(oxygen_cost)


def _all_rules() -> str:
    """Return the types and the values of the structs that the judges are handed."""
    limits: dict[str, Any] = {
        **{name: row[2:] for name, row in person._LIMITS.items()},
        **{name: row[1:3] for name, row in oxygen_cost.RIDER_LIMITS.items()},
        "vo2max_ml_kg_min": linear.HUMAN_ML_KG_MIN,
        "activity_rating": person.ACTIVITY_RATINGS,
        "z_95": linear.Z_95,
        "rr_ms": beats.HUMAN_RR_MS,
        "gravity_g": (_gravity.LEAST_GRAVITY_G, _gravity.MOST_GRAVITY_G),
        "still_sd_g": _epochs.STILL_SD_G,
        "narrowest_range_g": _epochs.NARROWEST_RANGE_G,
        "at_the_end": _epochs.AT_THE_END,
    }
    floats = [(name, np.float64(value).tolist()) for name, value in limits.items()]
    types = {"vo2_limits_rules": _typedef("vo2_limits_rules", floats, {})}
    values = [_rules("vo2_limits_rules", "limits", floats)]
    for name, rules in {"shared": shared.RULES, **models.RULES}.items():
        values.append(_rules(_type_of(rules, types), name, [*members(rules)]))
    return _RULES_PREAMBLE + "\n".join([*types.values(), *values])


def _type_of(value: Any, types: dict[str, str]) -> str:
    """Return the C type of a member, and add each struct that it needs to `types`."""
    if not is_dataclass(value):
        return {str: "char", int: "int", float: "float"}[type(value)]
    name = f"vo2_{_identifier(re.sub('(?=[A-Z])', ' ', type(value).__name__))}_rules"
    types[name] = _typedef(name, [*members(value)], types)
    return name


def _typedef(name: str, fields: list[tuple[str, Any]], types: dict[str, str]) -> str:
    lines = []
    for field, value in fields:
        extents, item = "", value
        while isinstance(item, tuple | list):
            extents, item = f"{extents}[{len(item)}]", item[0]
        extents += f"[{TEXT_BYTES}]" * isinstance(item, str)
        lines.append(f"  {_type_of(item, types)} {field}{extents};\n")
    return f"typedef struct {name} {{\n{''.join(lines)}}} {name};\n"


def _rules(kind: str, name: str, fields: list[tuple[str, Any]]) -> str:
    lines = "".join(f"    {_literal(value)}, /* {field} */\n" for field, value in fields)
    return f"VO2_RULES {kind} vo2_rules_{_identifier(name)} = {{\n{lines}}};\n"


def _header(guard: str, parts: list[str]) -> str:
    body, guard = "\n".join(parts), f"{guard.upper()}_H"
    return (
        f"{_MARK}#ifndef {guard}\n#define {guard}\n\n#include <vo2kit/vo2kit.h>\n\n"
        f"/* clang-format off */\n/* NOLINTBEGIN */\n\n{body}\n"
        "/* NOLINTEND */\n/* clang-format on */\n\n#endif\n"
    )


def _identifier(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_") or "fitted"


def _literal(value: Any) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, str):
        # An escaped question mark cannot begin a trigraph.
        plain = (
            chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in value.encode()
        )
        return f'"{"".join(plain)}"'
    if is_dataclass(value):
        value = [item for _, item in members(value)]
    if isinstance(value, tuple | list):
        return f"{{{', '.join(map(_literal, value))}}}"
    return str(int(value)) if isinstance(value, int) else f"{np.float32(value)!s}F"


def _macros(name: str, value: Any) -> Iterator[str]:
    fields = asdict(value) if hasattr(value, "__dataclass_fields__") else value
    if isinstance(fields, dict):
        for key, field in fields.items():
            if key != "SOURCE" and not key.startswith("_"):
                yield from _macros(f"{name}_{key}", field)
    else:
        text = _literal(value)
        yield f"#define {name.upper()} {f'({text})' if text[0] == '-' else text}\n"


def _array(kind: str, name: str, rows: list[Any]) -> str:
    lines = "".join(f"    {_literal(row)},\n" for row in rows)
    return f"static const {kind} {name}[] = {{\n{lines}}};\n" if rows else ""


def _struct(kind: str, name: str, fields: list[str]) -> str:
    return f"static const {kind} {name} = {{\n" + "".join(f"    {f},\n" for f in fields) + "};\n"


def _model(model: Model) -> str:
    require_fit(model)
    name = f"vo2_model_{_identifier(model.name)}"
    terms = [(float(t.coefficient), [*t.powers.items()] or _NO_FACTORS) for t in model.terms]
    ranges = [(key, float(low), float(high)) for key, (low, high) in model.ranges.items()]
    fields = [
        f"{_literal(model.name)}, {_literal(model.method)}",
        f"{name}_terms, {len(terms)}",
        f"{name}_ranges, {len(ranges)}" if ranges else "NULL, 0",
        _literal(float(model.rmse_for_strangers or model.rmse)),
        f"VO2_{model.site.upper()}" if model.site else "0",
        " | ".join(f"VO2_{sex.upper()}" for sex in model.sexes),
        " | ".join(f"VO2_MODEL_{flag}" for flag in model_flags(model)) or "0",
    ]
    arrays = _array("vo2_term", f"{name}_terms", terms) + _array(
        "vo2_range", f"{name}_ranges", ranges
    )
    return arrays + _struct("vo2_model", name, fields)


def _calibration(scale: Calibration, called: str | None = None) -> str:
    name = f"vo2_calibration_{_identifier(called or scale.name)}"
    curve = {"counts_min": scale.actigraph_counts_min, "movement_g": scale.actigraph_movement_g}
    fields = [
        _literal(scale.rebuilt),
        ", ".join(_literal(float(v)) for v in (scale.pal_intercept, scale.pal_per_g)),
        _literal([float(g) for g in scale.thresholds_g]),
        _literal(float(scale.plasqui_counts_per_g)),
        *(f"{name}_{key}" for key in curve),
        str(len(scale.actigraph_counts_min)),
    ]
    arrays = (_array("float", f"{name}_{key}", [*map(float, v)]) for key, v in curve.items())
    return "".join(arrays) + _struct("vo2_calibration", name, fields)


def _write(text: str, path: Path) -> None:
    """Write the whole file or nothing. It replaces an earlier export, and nothing else."""

    def require_replaceable() -> None:
        if path.exists() and not (path.is_file() and _is_export(path)):
            raise Vo2kitError(
                f"{path} exists and export-c did not write it, so it is left as it is. Choose "
                "another --out."
            )

    try:
        write_whole(path, text, require_replaceable)
    except OSError as error:
        raise Vo2kitError(f"Cannot write {path}: {error.strerror}. Choose another --out.") from None


def _is_export(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MARK) - 1) == _MARK[:-1].encode()


COMMANDS = {"export-c": export_c}
