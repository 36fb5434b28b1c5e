"""A first manifest, from a folder's files and a sheet of people."""

import csv
import io
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._files import write_whole
from ..errors import Vo2kitError
from ..io import headers
from ..io.sheet import Sheet, read_sheet
from ..io.sniff import is_one_recording
from ..recording import SITES

_DOCUMENTS = re.compile(
    r"(?i)^[.~]|^readme|^licen[cs]e|^manifest|^results\.(csv|parquet)$|^__macosx$"
    r"|\.(xls.?|ods|docx?|pptx?|pdf|md|html?|png|jpe?g|mp4|py|r|m|ipynb|sav|log|ini|db|atr)$"
)
_SITE_WORDS = {site.replace("_", " "): site for site in SITES} | {"shin": "tibia", "hip": "waist"}
_DATE = re.compile(
    r"(?<!\d)(19|20)\d\d\D?[01]\d\D?[0-3]\d(\D?[0-2]\d\D?[0-5]\d(\D?[0-5]\d)?)?(?!\d)"
)
_VISIT = re.compile(r"\b((?:visit|session|ses|test|trial|week|v) \d+|pre|post|baseline)\b")
_BLANK_DETAILS = ("age_years", "sex", "mass_kg", "height_m")
_LISTED = 5


def _recordings(folder: Path) -> Iterator[Path]:
    for top, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _DOCUMENTS.search(name))
        if is_one_recording([name.lower() for name in names]) and Path(top) != folder:
            yield Path(top)
            continue
        # A WFDB record goes by its header.
        samples = {name[:-4] + ".dat" for name in names if name.endswith(".hea")}
        yield from (Path(top, n) for n in sorted({*names} - samples) if not _DOCUMENTS.search(n))


def _spaced(name: str) -> str:
    """Return the runs of letters and of digits: "P01_Shin" is "p 01 shin"."""
    return " ".join(re.findall(r"\d+|[^\W\d]+", headers.words(name)))


def _without_zeros(spaced: str) -> str:
    return re.sub(r"\b0+(?=\d)", "", spaced)


class _Ids:
    """Finds an id in a path: as it is written, or else whatever zeros its numbers begin with."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._by_form: dict[tuple[bool, str], set[str]] = defaultdict(set)
        for each in filter(None, ids):
            self._by_form[True, _spaced(each)].add(each)
            self._by_form[False, _without_zeros(_spaced(each))].add(each)

    def fitting(self, path: str) -> set[str]:
        """Return the ids that fit best. The numbers of dates and of visits are tried last."""
        plain = _VISIT.sub("|", _spaced(_DATE.sub(" date ", path)))
        for text in (plain, _spaced(path)):
            for exact in (True, False):
                words = (text if exact else _without_zeros(text)).split()
                for length in range(len(words), 0, -1):
                    runs = (words[at : at + length] for at in range(len(words) - length + 1))
                    forms = (self._by_form.get((exact, " ".join(run)), ()) for run in runs)
                    if found := set().union(*forms):
                        return found
            if re.search(r"\d", plain):
                break
        return set()


def _own_id(path: Path) -> str:
    """Without a sheet, a file's id is its subfolder, or else its name up to the first number."""
    name = path.parts[0].partition(".")[0]
    numbered = re.match(r"\D*\d+", name)
    return numbered[0] if numbered and len(path.parts) == 1 and not _DATE.match(name) else name


def _few(names: Sequence[str]) -> str:
    return ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")


def _people(path: Path) -> tuple[Sheet, list[str]]:
    sheet = read_sheet(path, wanted=lambda sheet: headers.candidates(sheet, "id"))
    if not (found := headers.candidates(sheet, "id")):
        raise Vo2kitError(f"{path} has no column of ids. Call one id, Participant or Subject.")
    if headers.candidates(sheet, "file"):
        raise Vo2kitError(f"{path} names its files already. Give it to vo2kit cohort as it is.")
    ids = sheet.text(found[0].column)
    if len(set(filter(None, ids))) < sum(map(bool, ids)):
        raise Vo2kitError(f"{path} has an id in several rows. Give one row for each id.")
    return sheet, ids


def _about(path: str) -> tuple[str, str]:
    """Return the site and the visit that a path names, if it does."""
    words = f" {_spaced(path)} "
    sites = {site for word, site in _SITE_WORDS.items() if f" {word} " in words}
    return sites.pop() if len(sites) == 1 else "", " ".join(_VISIT.findall(words))


def write_draft(folder: Path, people: Path | None, out: Path) -> Iterator[str]:
    """Write a new manifest, and yield the lines that say what needs a look."""
    if not folder.is_dir():
        raise Vo2kitError(f"{folder} is no folder. Give the one that holds the recordings.")
    sheet, ids = _people(people) if people else (None, [])
    own = people.absolute() if people else None
    paths = [path for path in _recordings(folder) if path.absolute() != own]
    matcher, files, unmatched = _Ids(ids), defaultdict(list), []
    for path in (path.relative_to(folder) for path in paths):
        stem = str(path.with_name(path.name.partition(".")[0] or path.name))
        if len(found := matcher.fitting(stem) if sheet else {_own_id(path)}) == 1:
            files[found.pop()].append(path)
        else:
            unmatched.append(str(path) + (f" ({' or '.join(sorted(found))})" if found else ""))
    if not files:
        found_none = f"no file with an id in its name: {_few(unmatched)}" if paths else "no files"
        raise Vo2kitError(f"{folder} has {found_none}. Check the folder.")

    _write(_rows(folder, files, sheet, ids, out), out)
    yield f"Wrote {out}: {len(paths) - len(unmatched):,} files of {len(files):,} people."
    notes = {
        "Files that fit no one id, and were left out": unmatched,
        "People without a file": [each for each in ids if each and each not in files],
        "People with several files of one visit, which are read as one recording": [
            each for each, own in files.items() if len({_about(str(p))[1] for p in own}) < len(own)
        ],
    }
    yield from (f"{what} ({len(names):,}): {_few(names)}" for what, names in notes.items() if names)
    first = "Check it" if sheet else "Fill in each person's details"
    yield f"{first}, and then run: vo2kit cohort {out} --out results"


def _rows(
    folder: Path, files: dict[str, list[Path]], sheet: Sheet | None, ids: list[str], out: Path
) -> Iterator[list[str]]:
    details = dict.fromkeys(_BLANK_DETAILS, [""] * len(files))
    if sheet:
        details = {c: sheet.text(c) for c in sheet.columns if sheet.text(c) != ids}
    units = {c: f" ({u})" for c, u in (sheet.units if sheet else {}).items() if u.strip("-=")}
    about = {path: _about(str(path)) for own in files.values() for path in own}
    added = {
        name: at
        for at, name in enumerate(("site", "visit"))
        if any(each[at] for each in about.values()) and not (sheet and sheet.find(name))
    }
    yield ["id", "file", *added, *(name + units.get(name, "") for name in details)]
    for row, each in enumerate(ids or files):
        for path in files.get(each, ()):
            # On Windows no path leads from one drive to another.
            near = folder.absolute().drive == out.absolute().drive
            name = (
                os.path.relpath(folder / path, out.parent) if near else (folder / path).absolute()
            )
            told = (about[path][at] for at in added.values())
            yield [each, Path(name).as_posix(), *told, *(cells[row] for cells in details.values())]


def _write(rows: Iterator[list[str]], out: Path) -> None:
    csv.writer(text := io.StringIO()).writerows(rows)

    def require_new() -> None:
        if os.path.lexists(out):
            raise Vo2kitError(f"{out} is there already, and stays as it is. Choose another --out.")

    try:
        # The mark tells a spreadsheet that this is UTF-8.
        write_whole(out, "\ufeff" + text.getvalue().encode(errors="replace").decode(), require_new)
    except OSError as error:
        raise Vo2kitError(f"Cannot write {out}: {error.strerror}. Choose another --out.") from None
