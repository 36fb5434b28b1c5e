"""The cells of a spreadsheet's workbook, as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime

import python_calamine as calamine

from ..errors import Vo2kitError
from . import limits
from .archive import ZIP_MAGIC
from .source import require_ratio

# A cell that holds a value, as against one that is only formatted.
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>')
_BROKEN: tuple[type[Exception], ...] = (calamine.CalamineError, zipfile.BadZipFile, zlib.error)
_BROKEN += (OSError, EOFError, ValueError, RuntimeError, OverflowError)
_DAMAGED = "This is no workbook, or it is damaged or has a password. Save it again, or as CSV."


def _require_bounded(data: bytearray) -> None:
    """The reader unpacks a whole sheet, and reserves every cell up to the furthest one."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(info.file_size for info in archive.infolist())
        require_ratio(size, len(data))
        if size > limits.WHOLE_BYTES:
            raise Vo2kitError("The workbook is too large. Save the sheet as CSV.")
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            rows, letters = 0, b""
            for found in _FILLED_CELL.finditer(archive.read(name)):
                rows = max(rows, int(found[2]))
                letters = max(letters, found[1], key=lambda column: (len(column), column))
            columns = sum((x - ord("A") + 1) * 26**i for i, x in enumerate(reversed(letters)))
            if rows * columns > limits.SHEET_CELLS:
                raise Vo2kitError(
                    f"A sheet has values as far as column {letters.decode()} and row {rows}, which "
                    "is past the limit. Delete those outside the table, or save it as CSV."
                )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # A spreadsheet shows 15 digits, and the rest is the noise of its arithmetic.
        return f"{cell:.15g}"
    return cell.isoformat(" ") if isinstance(cell, datetime) else str(cell).strip()


def tabs(data: bytearray) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield the name and the rows of each visible sheet."""
    try:
        if data.startswith(ZIP_MAGIC):
            _require_bounded(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            shown = about.visible == calamine.SheetVisibleEnum.Visible
            if shown and about.typ == calamine.SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                yield about.name, [list(map(_text, row)) for row in rows]
    except Vo2kitError:
        raise
    except _BROKEN:
        raise Vo2kitError(_DAMAGED) from None
