"""What a run tells its caller, while it runs and at its end."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ..errors import Vo2kitError
from ..result import Shown

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Progress:
    """How far a run is: it checks each recording for changes, computes some, and writes all."""

    stage: Literal["checking", "computing", "writing"]
    done: int
    total: int
    """Of recordings in this stage."""
    failed: int = 0
    """Of those computed so far."""


@dataclass(frozen=True)
class Trouble:
    """One kind of failure or warning, and the recordings that have it."""

    kind: str
    """A warning's code; or an error's first sentence, without its file names and numbers."""
    message: str
    """The whole message of the first of them."""
    ids: tuple[str, ...] = field(repr=False)
    """In the table's order. An id comes once for each of its methods that has the trouble."""

    @property
    def count(self) -> int:
        """How many recordings have it."""
        return len(self.ids)


@dataclass(frozen=True, kw_only=True)
class Cohort(Shown):
    """A finished run. The table stays on the disk until `table` is called."""

    parquet_path: Path
    csv_path: Path
    recordings: int
    """The table's rows."""
    failed: int
    """The rows with an error."""
    warned: int
    """The rows with a result and at least one warning."""
    computed: int
    """How many this run gave to its workers."""
    reused: int
    """How many an earlier run had finished. The rest are bad rows of the manifest."""
    elapsed_s: float
    vo2kit_version: str
    failures: tuple[Trouble, ...] = field(repr=False)
    """The commonest first."""
    warnings: tuple[Trouble, ...] = field(repr=False)
    """The commonest first."""
    features: tuple[str, ...] = field(repr=False)
    """The names of the feature columns."""
    columns: dict[str, str] = field(default_factory=dict, repr=False, hash=False)
    """Which column of the manifest was taken for each of ours, and which "sheet" of a workbook."""
    jobs: int | None = None
    """The most workers that ran at once on this machine, which may be fewer than were asked for."""

    def table(self, *columns: str) -> "pl.DataFrame":
        """Return the table, or only the columns that are named."""
        import polars as pl

        try:
            with self.parquet_path.open("rb") as file:
                return pl.read_parquet(file, columns=list(columns) or None)
        except OSError as error:
            raise Vo2kitError(
                f"Cannot read {self.parquet_path}: {error.strerror}. Run the cohort again."
            ) from None
        except pl.exceptions.ColumnNotFoundError:
            raise Vo2kitError(
                f"The table lacks a column among {', '.join(columns)}. See table().columns."
            ) from None


class Tally:
    """Sorts messages by their kind."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, list[str]]] = {}

    def add(self, kind: str, message: str, recording_id: str) -> None:
        """Count one recording."""
        self._kinds.setdefault(kind, (message, []))[1].append(recording_id)

    def commonest(self) -> tuple[Trouble, ...]:
        """Return every kind, the commonest first."""
        found = (Trouble(kind, first, tuple(ids)) for kind, (first, ids) in self._kinds.items())
        return tuple(sorted(found, key=lambda trouble: -trouble.count))


def kind_of_error(message: str, file_names: Iterable[str]) -> str:
    """Return what an error has in common with those of the same cause."""
    for name in sorted(file_names, key=len, reverse=True):
        message = re.sub(rf"(?<!\S){re.escape(name)}(?=[:;,.]?(\s|$))", "FILE", message)
    cause = re.split(r"(?<=\.)\s", message, maxsplit=1)[0]
    return re.sub(r"(?<!\w)'[^']*'|(?<![\w.-])-?\d[\d.,:e+-]*(?<=\d)", "...", cause)
