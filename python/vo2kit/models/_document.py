"""Small, versioned JSON files that users keep: read strictly, and written whole or not at all."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from .._files import write_whole
from ..errors import Vo2kitError

PathLike: TypeAlias = str | os.PathLike[str]

_MOST_BYTES = 1 << 20


def is_number(value: Any) -> bool:
    """Tell a finite JSON number."""
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def is_text(value: Any) -> bool:
    """Tell one line of text."""
    return isinstance(value, str) and bool(value.strip()) and value.isprintable()


def is_list_of(value: Any, is_item: Callable[[Any], bool]) -> bool:
    """Tell a list that has items, and only good ones."""
    return isinstance(value, list) and bool(value) and all(map(is_item, value))


@dataclass(frozen=True)
class Format:
    """One kind of file."""

    noun: str
    version: int
    keys: Mapping[str, tuple[Callable[[Any], bool], str]]
    """Each key, the test of its value, and what the value must be."""
    remedy: str
    added: Mapping[str, tuple[int, Any]] = field(default_factory=dict)
    """For each key that the first version lacks: when it was added, and its value before."""

    def document(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """Return what a file with these fields holds, or refuse what `read` would refuse.

        It has the oldest version that can hold them, so that older programs read it too.
        """
        needs = [since for key, (since, before) in self.added.items() if fields[key] != before]
        version = max(needs, default=1) if self.added else self.version
        held = {key: value for key, value in fields.items() if key not in self._lacking(version)}
        document = {"format": f"vo2kit-{self.noun}", "format_version": version, **held}
        self._fields(document)
        return document

    def read(self, path: PathLike) -> dict[str, Any]:
        """Return a file's fields."""
        try:
            with Path(path).open("rb") as file:
                data = file.read(_MOST_BYTES + 1)
        except OSError as error:
            raise Vo2kitError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        try:
            return self._fields(self._parsed(data))
        except Vo2kitError as error:
            raise Vo2kitError(f"{path}: {error}") from None

    def write(self, document: Mapping[str, Any], path: PathLike) -> None:
        """Write a file. It replaces an earlier one of this kind, and nothing else."""
        self.require_replaceable(path)
        text = json.dumps(document, indent=2) + "\n"
        try:
            write_whole(path, text, lambda: self.require_replaceable(path))
        except OSError as error:
            raise _unwritable(path, error) from None

    def require_replaceable(self, path: PathLike) -> None:
        """Refuse a path that holds anything but such a file which this version can read."""
        try:
            if not Path(path).exists() or (Path(path).is_file() and self.read(path)):
                return
        except OSError as error:
            raise _unwritable(path, error) from None
        except Vo2kitError:
            pass
        raise Vo2kitError(
            f"{path} exists and is not a {self.noun} that this vo2kit reads, so it is left as it "
            "is. Choose another path."
        )

    def _lacking(self, version: int) -> dict[str, Any]:
        return {key: before for key, (since, before) in self.added.items() if since > version}

    def _parsed(self, data: bytes) -> Any:
        if len(data) > _MOST_BYTES:
            raise Vo2kitError(f"This is too large to be a vo2kit {self.noun}. {self.remedy}.")
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)
        except Vo2kitError:
            raise
        except UnicodeDecodeError:
            raise Vo2kitError(
                f"This is not a vo2kit {self.noun}, or not saved as UTF-8. {self.remedy}."
            ) from None
        except (ValueError, RecursionError) as error:
            where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise Vo2kitError(
                f"This is not a vo2kit {self.noun}: no valid JSON{where}. {self.remedy}."
            ) from None

    def _fields(self, document: Any) -> dict[str, Any]:
        noun = self.noun
        if not isinstance(document, dict) or document.get("format") != f"vo2kit-{noun}":
            raise Vo2kitError(f"This is JSON, but not a vo2kit {noun}. {self.remedy}.")
        version = document.get("format_version")
        if type(version) is not int or version < 1:
            raise Vo2kitError(f"The {noun}'s format_version is {version!r}. {self.remedy}.")
        if version > self.version:
            raise Vo2kitError(
                f"The {noun} has format version {version}, and this vo2kit reads up to "
                f"{self.version}. Upgrade vo2kit."
            )
        known = [key for key in self.keys if key not in self._lacking(version)]
        if unknown := document.keys() - {"format", "format_version", *known}:
            listed = ", ".join(known)
            raise Vo2kitError(f"A {noun} has no key {min(unknown)!r}. Its keys: {listed}.")
        document = document | self._lacking(version)
        for key, (is_valid, wanted) in self.keys.items():
            if key not in document:
                raise Vo2kitError(f"The {noun} lacks the key {key!r}, which must be {wanted}.")
            if not is_valid(value := document[key]):
                raise Vo2kitError(f"The {noun}'s {key} must be {wanted}, not {value!r:.60}.")
        return {key: document[key] for key in self.keys}


def _unwritable(path: PathLike, error: OSError) -> Vo2kitError:
    return Vo2kitError(f"Cannot write {path}: {error.strerror}. Choose another path.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Vo2kitError(f"The key {key!r} stands twice. Keep one.")
        found[key] = value
    return found
