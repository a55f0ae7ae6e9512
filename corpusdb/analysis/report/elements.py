"""The report's building blocks. Each function returns HTML, and escapes the plain text that it is given."""

import colorsys
from collections.abc import Iterable
from html import escape
from typing import NamedTuple

from corpusdb.analysis.report.examples import Example, Token

_FIRST_HUE = 0.58  # blue
_GOLDEN_ANGLE = 0.382  # of a full turn; hues that are this far apart never repeat
_HUES_PER_LIGHTNESS = 8
_LIGHTNESSES = (0.8, 0.8 - 0.07)  # both are light enough to write on
_SATURATION = 0.6
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: white;
  max-width: 1120px; margin: 2em auto; padding: 0 1em }
h1 { margin-bottom: 0 } h2 { font-size: 1.15em; margin: 1.4em 0 0 } p { color: #55606e; margin: .2em 0 .7em }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 480px), 1fr)); gap: 0 2em }
.wide { grid-column: 1 / -1 } svg { max-width: 100%; height: auto }
table { border-collapse: collapse; width: 100% } .number { text-align: right }
td, th { border-bottom: 1px solid #e2e6ec; padding: .35em .6em; text-align: left;
  vertical-align: top; overflow-wrap: anywhere }
.number { white-space: nowrap } .sentence { margin: .6em 0 }
.token { display: inline-block; text-align: center; margin: 1px; padding: 1px 5px; border-radius: 4px;
  overflow-wrap: anywhere }
.lists { display: grid; grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); gap: 0 2em; align-items: start }
.bar { display: inline-block; height: .7em; margin-right: .5em } .token { white-space: nowrap }
.token small { display: block; font-size: 10px } mark { padding: 0 3px; border-radius: 3px }
"""


class Column(NamedTuple):
    """A column of a table."""

    heading: str
    is_numeric: bool = False


def document(title: str, introduction: str, sections: Iterable[str]) -> str:
    """The whole page."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(title)}</h1><p>{escape(introduction)}</p>\n"
        f"<main>{''.join(sections)}</main></body></html>\n"
    )


def section(heading: str, note: str, body: str, *, is_wide: bool = True) -> str:
    """A heading, a note and a `body` of HTML. A section that is not wide shares its row with another."""
    css_class = "wide" if is_wide else ""
    return f'<section class="{css_class}"><h2>{escape(heading)}</h2><p>{escape(note)}</p>{body}</section>\n'


def table(columns: list[Column], rows: list[list[str]]) -> str:
    """A table whose cells are already HTML."""
    headings = [escape(column.heading) for column in columns]
    head = _table_row("th", columns, headings)
    body = "".join(_table_row("td", columns, row) for row in rows)
    return f"<table>{head}{body}</table>"


def _table_row(element: str, columns: list[Column], cells: list[str]) -> str:
    parts = []
    for column, cell in zip(columns, cells, strict=True):
        attribute = ' class="number"' if column.is_numeric else ""
        parts.append(f"<{element}{attribute}>{cell}</{element}>")
    return f"<tr>{''.join(parts)}</tr>"


class Palette:
    """Draws tags, each in a colour of its own. The first of `tags` get the colours that differ most."""

    def __init__(self, tags: Iterable[str]) -> None:
        self._colours = {tag: _colour(number) for number, tag in enumerate(dict.fromkeys(tags))}

    def label(self, tag: str) -> str:
        return self._box(tag, escape(tag))

    def bar(self, tag: str, pixels: int) -> str:
        return f'<span class="bar" style="width:{pixels}px;background:{self._colours[tag]}"></span>'

    def sentence(self, tokens: list[Token]) -> str:
        """Each token in a box, over its tag."""
        boxes = [self._box(token.tag, f"{escape(token.form)}<small>{escape(token.tag)}</small>") for token in tokens]
        return f'<div class="sentence">{" ".join(boxes)}</div>'

    def example(self, example: Example) -> str:
        """Running text, in which one token is marked and has its tag."""
        words = [escape(token.form) for token in example.tokens]
        marked = example.tokens[example.marked]
        content = f"{escape(marked.form)}<small>/{escape(marked.tag)}</small>"
        words[example.marked] = f'<mark style="background:{self._colours[marked.tag]}">{content}</mark>'
        return " ".join(words)

    def _box(self, tag: str, content: str) -> str:
        return f'<span class="token" style="background:{self._colours[tag]}">{content}</span>'


def _colour(number: int) -> str:
    """A colour as #rrggbb, unlike those of nearby numbers."""
    hue = (_FIRST_HUE + _GOLDEN_ANGLE * number) % 1
    lightness = _LIGHTNESSES[number // _HUES_PER_LIGHTNESS % len(_LIGHTNESSES)]
    channels = colorsys.hls_to_rgb(hue, lightness, _SATURATION)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
