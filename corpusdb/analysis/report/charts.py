"""The report's charts, each as an inline SVG element. A chart's `name` is its label for screen readers."""

import io
import re
import warnings
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from corpusdb.native.arrays import Array

_INK = "#3b6ea5"
_STYLE = {
    "svg.fonttype": "none",  # text stays text
    "text.parse_math": False,  # a tag may hold a dollar sign
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
# Namespaces are needless inside HTML, and the groups' ids would clash between charts.
_UNWANTED_ATTRIBUTES = r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"'

# Sizes, in inches.
_WIDTH = 5.4
_CURVE_HEIGHT = 3
_BAR_HEIGHT = 0.21
_BAR_MARGIN = 0.5
_CELL_WIDTH = 0.36
_GRID_CELL_WIDTH = 0.55
_MATRIX_MARGIN = 1.6
_MATRIX_ASPECT = 0.85

_MAX_LABEL_CHARACTERS = 34
_MIN_BAR_ROWS = 3
_MAX_MARKED_POINTS = 40
_LARGE_NUMBER = 10_000  # from here on, numbers are shown in thousands
_DARK_SHADE = 0.7  # a darker cell needs white text


def bars(name: str, shares: dict[str, float]) -> str:
    """A horizontal bar for each label's share, from 0 to 1."""
    row_count = max(_MIN_BAR_ROWS, len(shares))

    def draw(axes: Axes) -> None:
        rows = np.arange(len(shares))
        drawn_bars = axes.barh(rows, list(shares.values()), color=_INK)
        axes.bar_label(drawn_bars, [f"{share:.1%}" for share in shares.values()], padding=3)
        axes.set_yticks(rows, [_shorten(label) for label in shares])
        axes.set(ylim=(row_count - 0.4, -0.6))  # the first bar at the top
        axes.xaxis.set_major_formatter(PercentFormatter(1))

    return _render(name, draw, size=(_WIDTH, _BAR_MARGIN + _BAR_HEIGHT * row_count))


def curve(name: str, x_label: str, y_label: str, values: Sequence[float]) -> str:
    """A line through the values, at x = 1, 2, 3, …"""

    def draw(axes: Axes) -> None:
        marker = "o" if len(values) <= _MAX_MARKED_POINTS else ""
        axes.plot(range(1, len(values) + 1), values, color=_INK, marker=marker, markersize=3)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if max(map(abs, values), default=0) >= _LARGE_NUMBER:
            axes.yaxis.set_major_formatter(EngFormatter())

    return _render(name, draw, size=(_WIDTH, _CURVE_HEIGHT))


def matrix(name: str, tags: Sequence[str], counts: Array) -> str:
    """A confusion matrix of counts[gold, chosen]. A cell's share of its row shades it, so rare tags' errors show."""
    row_totals = np.maximum(1, counts.sum(axis=1, keepdims=True))
    shades = np.sqrt(counts / row_totals)
    labels = np.vectorize(_count_label, otypes=[str])(counts)

    def draw(axes: Axes) -> None:
        _draw_cells(axes, rows=tags, columns=tags, shades=shades, labels=labels)
        axes.tick_params("x", rotation=90)
        axes.set(xlabel="the model's tag", ylabel="gold tag")

    width = _MATRIX_MARGIN + _CELL_WIDTH * len(tags)
    return _render(name, draw, size=(width, _MATRIX_ASPECT * width))


def grid(name: str, rows: Sequence[str], columns: Sequence[str], shares: Array) -> str:
    """A cell for each of shares[row, column], the darker the larger."""
    labels = np.vectorize("{:.0%}".format, otypes=[str])(shares)

    def draw(axes: Axes) -> None:
        _draw_cells(axes, rows=rows, columns=columns, shades=np.sqrt(shares), labels=labels)
        axes.xaxis.tick_top()

    size = (_MATRIX_MARGIN + _GRID_CELL_WIDTH * len(columns), _BAR_MARGIN + _CELL_WIDTH * len(rows))
    return _render(name, draw, size)


def _count_label(count: int) -> str:
    if count >= _LARGE_NUMBER:
        return f"{count // 1000}k"
    return str(count or "")


def _draw_cells(axes: Axes, rows: Sequence[str], columns: Sequence[str], shades: Array, labels: Array) -> None:
    """Shaded cells with their labels, and the first row at the top."""
    axes.pcolormesh(shades, cmap="Blues", vmin=0, vmax=1.1)
    for row, column in np.argwhere(labels != ""):
        colour = "white" if shades[row, column] > _DARK_SHADE else "black"
        axes.text(column + 0.5, row + 0.5, labels[row, column], ha="center", va="center", size=7, color=colour)
    axes.set_xticks(np.arange(len(columns)) + 0.5, [_shorten(label) for label in columns])
    axes.set_yticks(np.arange(len(rows)) + 0.5, [_shorten(label) for label in rows])
    axes.set(ylim=(len(rows), 0))


def _render(name: str, draw: Callable[[Axes], None], size: tuple[float, float]) -> str:
    """Draw a chart on new axes, and return its SVG element. The same chart always gives the same bytes."""
    file = io.StringIO()
    style = _STYLE | {"svg.hashsalt": name}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # of glyphs that the layout font lacks; the browser brings its own
        figure = Figure(size, layout="constrained")
        draw(figure.subplots())
        figure.savefig(file, format="svg", metadata=_NO_METADATA)
    document = file.getvalue()
    element = re.sub(_UNWANTED_ATTRIBUTES, "", document[document.index("<svg") :])
    return element.replace("<svg", f'<svg role="img" aria-label="{name}"', 1)


def _shorten(label: str) -> str:
    if len(label) <= _MAX_LABEL_CHARACTERS:
        return label
    return label[: _MAX_LABEL_CHARACTERS - 1] + "…"
