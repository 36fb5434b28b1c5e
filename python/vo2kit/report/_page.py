"""A story laid out as one page, which needs nothing else and runs no script."""

import base64
import re
from collections.abc import Mapping
from importlib import resources

import jinja2
from markupsafe import Markup

import vo2kit

from ..person import Person
from ..result import Shown
from . import _figures, facts
from ._file import OPENING
from ._parts import Chart
from ._story import story
from .facts import printable


def page(result: Shown, person: Person | None, about: Mapping[str, object]) -> str:
    """Return the page's HTML."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )
    environment.filters["prose"] = _prose
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    details = facts.person(person) if person else ""
    name = {label: about[label] for label in about if label == "Name"}
    entries = {**name, "Person": details, **about} if details else about
    return OPENING + environment.from_string(template).render(
        story=story(result),
        about=[(str(label), str(text)) for label, text in entries.items()],
        wide=lambda chart: _image(chart, _figures.WIDE_IN),
        narrow=lambda chart: _image(chart, _figures.NARROW_IN),
        version=vo2kit.__version__,
    )


def _as_text(value: object) -> object:
    """A file's name may hold anything, even bytes that are no Unicode. Markup is our own."""
    return value if isinstance(value, Markup) else printable(str(value), keep="\n")


def _prose(text: str) -> Markup:
    """Set the flags that a message advises as code, so that no line breaks inside one."""
    pieces = re.split(r"(?<![^\s(])(--[a-z][a-z-]{0,20})", printable(text, keep="\n"))
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(p) if i % 2 else p for i, p in enumerate(pieces))


def _image(chart: Chart, width_in: float) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(_figures.svg(chart, width_in)).decode()
