"""From the columns of a table to the candidate terms of a model."""

import contextlib
import fnmatch
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._convert import Floats
from ..errors import Vo2kitError
from ..io import headers
from ..io.sheet import UNNAMED
from ..models.linear import PERSONAL_INPUTS, SEXES, Term
from ..person import Person
from ._folds import Basis
from ._rows import BLANKS, Rows
from ._shared import varies

_DETAILS = ("age_years", "mass_kg", "height_m")
_IS_FEMALE = dict.fromkeys(("female", "f", "woman", "women", "w"), 1.0)
_IS_FEMALE |= dict.fromkeys(("male", "m", "man", "men"), 0.0)
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}

# Columns that are features only if they are asked for by name.
_NOT_FEATURES = {
    "a VO2max or an estimate": re.compile(
        r"v\W?o\W?[2₂](?!kit)|(^|[\W_])(ml[\W_]kg[\W_]min|m?l[\W_]min)|^interval_(low|high)"
        r"|^(score|label|percentile|category)$"
        r"|(^|[\W_])(measured|est|estimated?|pred|predicted|prediction)($|[\W_])"
    ),
    "bookkeeping": re.compile(
        rf"(^|[\W_])(id|date)$|^(subject|participant|person|index|row|time)$|^{UNNAMED[:-1]}"
        r"|^(method(_used)?|model|warning(s|_messages)|error|vo2kit_version|file|site|sport|start_s)$"
    ),
}
_WORKOUT_FEATURES = ("recording_ml_kg_min", "prior_ml_kg_min", "mean_cost_ml_kg_min")
# The target in another unit is itself times one of these, and perhaps times or over the mass.
_UNIT_FACTORS = (1, 1000, 1 / 1000, 3.5, 1 / 3.5)
_LEAST_COMPLETE = 0.8
_QUANTITY = re.compile(r"[-+]?\d*([.,]\d{3})*[.,]?\d+(e.\d+)?( ?(%|kg|c?m|bpm|ms|g)| [a-z/]+)?")
_FACTOR = re.compile(r"([*/])\s*([^*/^]+?)\s*(?:\^\s*(-?[1-4])\s*)?(?=[*/]|$)")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A term of a model, without its coefficient."""

    powers: Mapping[str, int]
    values: Floats


class Columns:
    """Reads a table's columns as the inputs of a model, and notes which it passes over."""

    def __init__(self, rows: Rows, target: str, labels: Sequence[str]) -> None:
        self._rows, self._sheet = rows, rows.sheet
        self._target, self._labels = target, labels
        self._read: dict[str, Floats] = {}
        sexes = (taken.column for taken in headers.candidates(self._sheet, "sex"))
        self._sex = next(filter(self._is_words, sexes), None)
        self._details: dict[str, tuple[str, float]] = {}
        """For a column such as "Weight (lb)": our name for it, and its values over ours."""
        self._taken = {"sex": self._sex or "sex"}
        for ours in _DETAILS:
            for taken in headers.candidates(self._sheet, ours):
                if taken.column.lower() != ours and taken.column not in (target, *labels):
                    self._take(ours, taken)
        self.left_out: dict[str, str] = {}
        """Why each column that could have been a candidate is none."""

    def _take(self, ours: str, taken: headers.Taken) -> None:
        """Take a column for a person's detail if people can have all its values."""
        values = np.full(len(self._sheet), np.nan)
        try:
            for row, cell in enumerate(self._sheet.text(taken.column)):
                if self._rows.used[row] and cell.lower() not in BLANKS:
                    values[row] = headers.detail(ours, cell, taken.unit)
                    Person(**{ours: values[row]})
        except Vo2kitError:
            return
        if not (known := np.isfinite(values)).any():
            return
        # Its coefficient is shown in the column's own unit, if all its cells have the same.
        ratios = np.ones(1)
        with contextlib.suppress(Vo2kitError):
            ratios = (self._sheet.numbers(taken.column) / values)[known]
        factor = float(ratios[0]) if np.allclose(ratios, ratios[0]) else 1.0
        self._details[taken.column], self._read[taken.column] = (ours, factor), factor * values
        if ours not in self._read and ours not in map(str.lower, self._sheet.columns):
            self._read[ours], self._taken[ours] = values, headers.shown(ours, taken)

    def taken(self, inputs: Sequence[str]) -> dict[str, str]:
        """Return the columns that stand for these inputs under other names."""
        details = {PERSONAL_INPUTS[name][0] for name in inputs if name in PERSONAL_INPUTS}
        return {n: c for n, c in self._taken.items() if n in details and c.lower() != n}

    def in_our_terms(self, term: Term) -> Term:
        """Return a term on the inputs that a method has, such as mass_kg for "Weight (lb)"."""
        coefficient, powers = term.coefficient, Counter[str]()
        for name, power in term.powers.items():
            ours, factor = self._details.get(name, (name, 1.0))
            coefficient *= factor**power
            powers[ours] += power
        return Term(coefficient, dict(powers))

    def product(self, powers: Mapping[str, int]) -> Floats:
        """Return the product of inputs, each raised to its power."""
        values = np.ones(len(self._sheet))
        with np.errstate(all="ignore"):
            for each, power in powers.items():
                values = values * self.values(each) ** float(power)
        return values

    def _is_words(self, column: str | None) -> bool:
        return column is not None and any(c.lower() in _IS_FEMALE for c in self._sheet.text(column))

    def input(self, name: str) -> str | None:
        """Return what a model calls the column of this name, or None if there is none."""
        column = self._sheet.find(name)
        if self._sex and (column == self._sex or name.lower() in SEXES):
            return "male" if name.lower() == "male" else "female"
        if column is None and name in _DETAILS and name in self._taken:
            return name
        return column.lower() if column and column.lower() in PERSONAL_INPUTS else column

    def values(self, name: str) -> Floats:
        """Return an input in every row, with NaN where it is missing."""
        if name not in self._read:
            self._read[name] = self._values(name)
        return self._read[name]

    def _values(self, name: str) -> Floats:
        if name in SEXES and self._sex:
            female = self._coded(self._sex, _IS_FEMALE, "female or male")
            return female if name == "female" else 1 - female
        if name in SEXES and not self._sheet.find(name):
            raise Vo2kitError(f"{self._sheet.name} needs a column sex, with female or male in it.")
        if name in SEXES:
            return self._coded(name, _TRUTHS | {"1": 1, "0": 0, "1.0": 1, "0.0": 0}, "1 or 0")
        values = self._sheet.numbers(name)
        if name in PERSONAL_INPUTS:
            for row in np.flatnonzero(self._rows.used & np.isfinite(values)):
                try:
                    Person(**{name: values[row]})
                except Vo2kitError as error:
                    where = self._sheet.where(int(row))
                    raise Vo2kitError(f"{self._sheet.name}, {where}: {error}") from None
        return values

    def _coded(self, column: str, codes: Mapping[str, float], wanted: str) -> Floats:
        cells = [cell.lower() for cell in self._sheet.text(column)]
        for row, cell in enumerate(cells):
            if self._rows.used[row] and cell not in codes and cell not in BLANKS:
                raise Vo2kitError(
                    f"{self._sheet.name}: {self._sheet.where(row)} has {cell!r} in the column "
                    f"{column}. Write {wanted}, or leave it empty."
                )
        return np.array([codes.get(cell, math.nan) for cell in cells], dtype=np.float64)

    def female(self) -> Floats:
        """Return 1 for a woman, 0 for a man, and NaN where the table does not say."""
        return self.known("female") if self.input("female") else 1 - self.known("male")

    def known(self, name: str) -> Floats:
        """Return a personal input that the model may not use: NaN unless the table has it right."""
        with contextlib.suppress(Vo2kitError):
            if self.input(name):
                return self.values(name)
        return np.full(len(self._sheet), np.nan)

    def candidates(self, wanted: Sequence[str], *, strict: bool) -> dict[str, Candidate]:
        """Return the terms that were named, and the features that the patterns among them match.

        A row without a named term is dropped. Among matched columns, either rows or columns are.
        With `strict`, one that follows from the terms before it is passed over.
        """
        named: dict[str, Candidate] = {}
        matched: list[str] = []
        for text in wanted:
            if term := self.term(text):
                named[term[0]] = term[1]
                self._rows.drop(~np.isfinite(term[1].values), f"no {term[0]}")
            else:
                matched += self._matching(text)
        found = self._features([c for c in dict.fromkeys(matched) if self.input(c) not in named])
        found = self._complete(found)
        self._rows.require_enough()
        used = self._rows.used
        for name in [name for name, values in found.items() if not varies(values[used])]:
            self.left_out[name] = "the same in every row"
            del found[name]
        terms = named | {name: Candidate({name: 1}, values) for name, values in found.items()}
        if strict and found and len(terms) < used.sum() - 1:
            x = np.column_stack([term.values[used] for term in terms.values()])
            kept = Basis(x, x[:, 0], range(len(terms))).columns
            for name in [name for i, name in enumerate(terms) if i not in kept and name in found]:
                self.left_out[name] = "a consequence of other columns"
                del terms[name]
        return terms

    def term(self, text: str) -> tuple[str, Candidate] | None:
        """Return the name and the values of a column, or of a product such as "b/age_years^2"."""
        powers: dict[str, int] = {}
        if name := self.input(text):
            powers[name] = 1
        else:
            name = text.strip()
            spelled = name[1:] if name.startswith("1/") else f"*{name}"
            factors = _FACTOR.findall(spelled)
            inputs = [self.input(column) for _, column, _ in factors]
            if _FACTOR.sub("", spelled) or not all(inputs):
                return None
            for (sign, _, power), each in zip(factors, filter(None, inputs), strict=True):
                powers[each] = powers.get(each, 0) + int(power or 1) * (1 if sign == "*" else -1)
        if self._target in powers:
            raise Vo2kitError(f"{self._target} is the target, so it cannot be a feature too.")
        powers = {each: power for each, power in powers.items() if power}
        return name, Candidate(powers, self.product(powers))

    def _matching(self, pattern: str) -> list[str]:
        found = [column for column in self._sheet.columns if fnmatch.fnmatchcase(column, pattern)]
        if not found:
            parts = [column for _, column, _ in _FACTOR.findall(f"*{pattern.removeprefix('1/')}")]
            unknown = [part for part in parts if len(parts) > 1 and self.input(part) is None]
            found = [self._sheet.column(unknown[0] if unknown else pattern)]
        return [column for column in found if column not in (self._target, *self._labels)]

    def _features(self, columns: Sequence[str]) -> dict[str, Floats]:
        found, mass_kg = {}, self.known("mass_kg")
        for column in columns:
            name = self.input(column) or column
            why = next(
                (w for w, mark in _NOT_FEATURES.items() if mark.search(column.lower())), None
            )
            why = None if column in _WORKOUT_FEATURES else why
            ours = self._details.get(column, ("",))[0]
            if ours and ours in map(str.lower, columns):
                why = f"another form of {ours}"
            if why is None and name not in PERSONAL_INPUTS and self._is_text(column):
                why = "not numbers"
            if why is None and self._is_target(self.values(name), mass_kg):
                why = "the target in another unit"
            if why is None:
                found[name] = self.values(name)
            else:
                self.left_out[column] = why
        return found

    def _is_text(self, column: str) -> bool:
        """Tell a column of words from one of numbers with a slip or a unit, which is refused."""
        try:
            self.values(self.input(column) or column)
        except Vo2kitError:
            cells = [cell for cell in self._sheet.text(column) if cell.lower() not in BLANKS]
            numbers = list(filter(_QUANTITY.fullmatch, cells))
            if 2 * len(numbers) > len(cells):
                raise
            return True
        return False

    def _is_target(self, values: Floats, mass_kg: Floats) -> bool:
        target = self.values(self._target)
        for scale in (target, target * mass_kg, target / mass_kg):
            both = self._rows.used & np.isfinite(values) & np.isfinite(scale) & (scale != 0)
            ratios = values[both] / scale[both]
            # The margin is for rounding, and is small beside the spread of any target.
            if len(ratios) > 2 and any(
                np.mean(abs(ratios / f - 1) < 0.025) > 0.9 for f in _UNIT_FACTORS
            ):
                return True
        return False

    def _complete(self, found: dict[str, Floats]) -> dict[str, Floats]:
        """Give up the emptiest columns until most rows are complete, and then the other rows."""
        rows = self._rows
        blank = {name: np.isnan(values) for name, values in found.items()}
        spared = np.zeros(len(rows.used), dtype=bool)
        for name in sorted(found, key=lambda name: blank[name][rows.used].sum()):
            if (spared | blank[name])[rows.used].sum() <= (1 - _LEAST_COMPLETE) * rows.used.sum():
                spared |= blank[name]
            else:
                self.left_out[name] = "empty" if blank[name][rows.used].all() else "too often blank"
        kept = {name: values for name, values in found.items() if name not in self.left_out}
        for name in kept:
            rows.drop(blank[name], f"no {name}")
        return kept
