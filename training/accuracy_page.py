"""Rewrites the measured parts of docs/accuracy.md: python training/accuracy_page.py DATA [PART...]

The parts are named in the page's marks. Two of them, activity and beat, refit their networks, in
about 10 minutes each.
"""

import importlib
import re
import sys
from pathlib import Path

_PAGE = Path(__file__).resolve().parents[1] / "docs/accuracy.md"


def replace_part(name: str, text: str) -> None:
    """Put `text` between the page's two marks for that part."""
    page = _PAGE.read_text(encoding="utf-8")
    head, rest = page.split(mark := f"<!-- {name} -->\n")
    tail = rest[rest.index("<!-- end -->") :]
    _PAGE.write_text(f"{head}{mark}\n{text.strip()}\n\n{tail}", encoding="utf-8")


if __name__ == "__main__":
    parts = [n for n in re.findall(r"<!-- (\w+) -->", _PAGE.read_text("utf-8")) if n != "end"]
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        raise SystemExit(__doc__)
    for part in sys.argv[2:] or parts:
        replace_part(part, importlib.import_module(f"{part}_accuracy").section(Path(sys.argv[1])))
