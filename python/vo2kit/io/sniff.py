"""Tells a file's format from its content, and hands it to that format's reader."""

import importlib
import re
from collections.abc import Collection
from pathlib import Path

from ..errors import Vo2kitError
from . import text
from .archive import ZIP_MAGIC, Members, folder_members, zip_members
from .options import Options
from .part import AppleExportError, NoRecordingError, Part
from .source import GZIP_MAGIC, Source, pieces_of, unpacked

# Each reader is a module of `formats`, imported when a file needs it. The first match wins.
_BINARY = {
    "fit": rb"(?s)[\x0c\x0e].{7}\.FIT",
    "axivity": rb"MD\xfc\x03",
    "edf": rb"(?s)0[ \0]{7}[^\r\n]{176}[ \0\d]{8}[^\r\n]{44}[-+ \0\d.,eE]{20}",
    "agd": rb"SQLite format 3\0",
    "parquet": rb"PAR1[^ -~]",
}
_WHOLES = {"[content_types].xml", "log.bin", "activity.bin", "bvp.csv", "ibi.csv", "eda.csv"}
_MARKED_CHARACTERS = 4096
_TITLES = r"(?:.*\n){0,8}?"
_TEXT = {
    "geneactiv": r"device identity",
    "polar_hrm": r"\[params\]",
    "opensignals": r"#\s*opensignals",
    "actilife": _TITLES + r"[\"-]*.{0,20}data (table )?file created by actigraph",
    "xsens": r"(?:.*\n){0,40}?\W*(packetcounter\W+\w|counter\t|sampletimefine\W+\w).*acc_x",
    "wfdb": r"(#.*\n)*[\w.-]+(/\d+ +\d.*\n| +\d+\b.*\n(\s*#.*\n)*\s*[\w./-]+\.[a-z]\w* +\d)",
    "polar_flow": _TITLES
    + r"(?=.*\bsport\b)(?=.*\bdate\b).*\bstart time.*\n(?s:.*)\bsample rate|"
    + _TITLES
    + r".*\bsport\W+date\W+start time",
    "empatica": (
        r'(?:(?![" ]*\d).*\n){0,8}?'
        r'"?(1\d{9}(?:[.,]\d\d+)?|1[.,]\d+e\+09|20\d\d-\d\d-\d\d \d\d:\d\d:\d\d)[^\w\n]*'
        r"(ibi|(\1[^\w\n]*){0,2}\n\W*(((1|4|32|64)([.,]0+)?|(1|4|3[.,]2|6[.,]4)[.,]?0*e\+0[01])"
        r"[^\w\n]*){1,3})[^\w\n]*\n"
    ),
    "tables": r"",
}
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x89HDF": "an HDF5 file. Export the recording as text",
    b"\xffBIOSEMI": "a BDF file. Convert it to EDF",
    ZIP_MAGIC: "a zip inside another packing. Unpack it first",
}

_TAKE_SEVERAL = "`vo2kit estimate`, `vo2kit.trend` and `vo2kit.read_all` take several recordings."
_AS_FIT = "Export the activity as FIT, TCX or GPX"
# By the name of the root element.
_XML = {"gpx": "tracks", "trainingcenterdatabase": "tracks"}
_OTHER_XML = {
    "pwx": f"a PWX file of TrainingPeaks. {_AS_FIT}",
    **dict.fromkeys(
        ("sml", "header"), "a file of Suunto's Moveslink. In the app, download the FIT"
    ),
    "fitnessworkbook": f"a FITLOG file of SportTracks. {_AS_FIT}",
    "activity": f"an SLF file of Sigma. {_AS_FIT}",
    "kml": f"a KML file, which has no heart rate. {_AS_FIT}",
    "html": "a web page, as when a download asked for a login. Download the file again",
}
# By a key that it has near its start.
_OTHER_JSON = {
    "devicelog|suunto/sml": "Suunto's JSON. In the app, download the workout's FIT",
    "bpm|logid": "Fitbit's JSON. In the app, export the exercise as TCX",
    "": f"JSON of a kind that vo2kit does not read. {_AS_FIT}, or as CSV",
}


def _text_format(start: str) -> str:
    """Return the reader of a text that starts so. Each pattern sees a bounded piece of it."""
    bare = re.sub(r"(?s)<\?.*?(\?>|$)|<!--.*?(-->|$)", "", start).lstrip()
    if root := re.match(r"<(?:!doctype\s+)?(?:[\w.-]+:)?([\w.-]+)(\s|/?>\s*<|/?>\s*$|$)", bare):
        if root[1] in _XML:
            return _XML[root[1]]
        if root[1] == "healthdata":
            raise AppleExportError(f"This is Apple Health's export. {_TAKE_SEVERAL}")
        what = _OTHER_XML.get(root[1], f"XML of a kind that vo2kit does not read. {_AS_FIT}")
        raise NoRecordingError(f"This is {what}.")
    if re.match(r'(\[\s*)*\{\s*["}]|\[\s*[\[\]]', start):
        if '"exercises"' in start and '"starttime"' in start:
            return "polar_json"
        what = next(
            what for key, what in _OTHER_JSON.items() if re.search(f'"({key})', start + '"')
        )
        raise NoRecordingError(f"This is {what}.")
    return next(name for name, mark in _TEXT.items() if re.match(mark, start[:_MARKED_CHARACTERS]))


def read_source(source: Source, options: Options) -> Part:
    """Read the bytes of one file."""
    name = next((name for name, mark in _BINARY.items() if re.match(mark, source.head)), None)
    if name is None:
        other = next(
            (what for mark, what in _OTHER_FILES.items() if source.head.startswith(mark)), None
        )
        if other or (start := text.head_text(source)) is None:
            what = other or "not a text file, nor a FIT, EDF, gt3x or cwa one. Export it as CSV"
            raise NoRecordingError(f"This is {what}.")
        name = _text_format(start.lstrip().lower())
    part: Part = importlib.import_module(f"{__package__}.formats.{name}").read(source, options)
    if source.damaged:
        part.warn_cut()
    return part


def is_one_recording(names: Collection[str]) -> bool:
    """Tell whether the files of a zip or a folder, named in lower case, are read as a whole."""
    return not _WHOLES.isdisjoint(names)


def _read_members(members: Members, options: Options) -> Part:
    if "[content_types].xml" in members:
        raise NoRecordingError(
            "This is an Excel workbook. Save the sheet as CSV. If it lists people and their files, "
            "give it to `vo2kit cohort`."
        )
    if members.keys() & {"log.bin", "activity.bin"}:
        from .formats import actigraph

        return actigraph.read_members(members, options)
    if members.keys() & {"acc.csv", "bvp.csv", "ibi.csv", "hr.csv"} and len(members) > 1:
        from .formats import empatica

        return empatica.read_members(members, options)
    if len(members) == 1:
        return read_source(next(iter(members.values()))(), options)
    listed = ", ".join(list(members)[:5]) + (", ..." if len(members) > 5 else "")
    raise Vo2kitError(
        f"It holds {listed or 'no files'}, which is not one recording. Give the recording's own "
        f"files. {_TAKE_SEVERAL}"
    )


def read_path(path: Path, options: Options) -> Part:
    """Read a file, a gzipped file, a zip or a folder."""
    if path.is_dir():
        return _read_members(folder_members(path), options)
    with path.open("rb") as file:
        if not file.peek(len(ZIP_MAGIC)).startswith(ZIP_MAGIC) or not file.seekable():
            packed = file.peek(len(GZIP_MAGIC)).startswith(GZIP_MAGIC)
            source = unpacked(pieces_of(file))
            source.path = path if file.seekable() and not packed else None
            return read_source(source, options)
        members, whole = zip_members(file)
        if whole:
            return _read_members(members, options)
        try:
            part = _read_members(members, options)
        except Vo2kitError as error:
            cause = f" {error}" if is_one_recording(members) and len(members) > 1 else ""
            raise Vo2kitError(f"The zip is cut short. Download or copy it again.{cause}") from None
        part.warn_cut()
        return part
