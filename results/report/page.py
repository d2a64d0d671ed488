"""What a page is made of. Everything is plain text that the template escapes, except a figure's drawing."""

import base64
import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from importlib import resources
from typing import Any, ClassVar, NamedTuple

import jinja2
from markupsafe import Markup

from ...engine.version import VERSION
from ..tables.cells import shortened

_LONGEST_TEXT = 2000
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Cell(NamedTuple):
    """A value, and smaller text below it: its range, its unit or its meaning."""

    text: str
    below: str = ""


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str
    _: KW_ONLY
    lead: str = ""
    """Words in bold before the text."""
    equations: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: str


@dataclass(frozen=True)
class KeyFigures:
    """The few numbers to remember, each under its label."""

    kind: ClassVar[str] = "key_figures"
    title: str
    scope: str
    figures: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    caption: str
    headings: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    words: int = 1
    """How many columns, from the left, hold labels and not numbers."""
    notes: Sequence[str] = ()
    command: str = ""
    """What prints these numbers."""
    fixed_width: bool = False
    """The last column holds checksums."""


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    caption: str
    drawing: Markup


@dataclass(frozen=True)
class Map:
    """A page has at most one. It brings the page's only script, which draws `data`."""

    kind: ClassVar[str] = "map"
    caption: str
    data: Mapping[str, Any]


Block = Text | Heading | KeyFigures | Table | Figure | Map


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


class Notice(NamedTuple):
    """What a reader must know before any number, and the title of the section that says more."""

    text: str
    section: str = ""


def render(*, title: str, scope: str, notices: Sequence[Notice], sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_readable,
    )
    environment.filters["anchor"] = lambda words: words.lower().replace(" ", "-")
    template = environment.get_template("report.html")
    script, digest = Markup(), ""
    if any(isinstance(block, Map) for section in sections for block in section.blocks):
        script = Markup((resources.files(__package__) / "templates" / "map.js").read_text("utf-8"))
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return template.render(
        title=title,
        scope=scope,
        notices=notices,
        sections=sections,
        version=VERSION,
        script=script,
        digest=digest,
    )


def _readable(value: Any) -> Any:
    """No control character, which could reverse the text after it, and no text without end."""
    return value if isinstance(value, Markup) else _CONTROLS.sub(" ", shortened(str(value), _LONGEST_TEXT))
