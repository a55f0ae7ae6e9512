"""The report's charts, each as an inline SVG element."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from corpusdb.native.arrays import Array

INK = "#3b6ea5"
MAX_LABEL = 34


@contextmanager
def _chart(name: str, width: float, height: float, drawn: list[str]) -> Iterator[Axes]:
    style = {
        "svg.fonttype": "none",
        "svg.hashsalt": name,
        "text.parse_math": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # of glyphs that the layout font lacks; the browser brings its own
        figure, svg = Figure((width, height), layout="constrained"), io.StringIO()
        yield figure.subplots()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    element = re.sub(r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg.getvalue()[svg.getvalue().index("<svg") :])
    drawn.append(element.replace("<svg", f'<svg role="img" aria-label="{name}"', 1))


def _short(label: str) -> str:
    return label if len(label) <= MAX_LABEL else label[: MAX_LABEL - 1] + "…"


def bars(name: str, shares: Sequence[tuple[str, float]], colours: Sequence[str] | str = INK) -> str:
    drawn: list[str] = []
    with _chart(name, 5.4, 0.5 + 0.21 * max(3, len(shares)), drawn) as axes:
        places = np.arange(len(shares))
        axes.bar_label(
            axes.barh(places, [share for _, share in shares], color=colours),
            [f"{share:.1%}" for _, share in shares],
            padding=3,
        )
        axes.set_yticks(places, [_short(label) for label, _ in shares])
        axes.set(ylim=(max(3, len(shares)) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return drawn[0]


def curve(name: str, across: str, up: str, values: Sequence[float]) -> str:
    drawn: list[str] = []
    with _chart(name, 5.4, 3, drawn) as axes:
        axes.plot(range(1, len(values) + 1), values, color=INK, marker="o" * (len(values) <= 40), markersize=3)
        axes.set(xlabel=across, ylabel=up)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if max(map(abs, values), default=0) >= 1e4:
            axes.yaxis.set_major_formatter(EngFormatter())
    return drawn[0]


def matrix(name: str, tags: Sequence[str], counts: Array) -> str:
    """Shaded by each cell's share of its row, so that a rare tag's errors show too."""
    drawn: list[str] = []
    shades, size = np.sqrt(counts / np.maximum(1, counts.sum(1, keepdims=True))), 1.6 + 0.36 * len(tags)
    with _chart(name, size, 0.85 * size, drawn) as axes:
        axes.pcolormesh(shades, cmap="Blues", vmin=0, vmax=1.1)
        for row, column in zip(*np.nonzero(counts), strict=True):
            label = f"{counts[row, column]}" if counts[row, column] < 10_000 else f"{counts[row, column] // 1000}k"
            axes.text(
                column + 0.5,
                row + 0.5,
                label,
                ha="center",
                va="center",
                size=7,
                color="white" if shades[row, column] > 0.7 else "black",
            )
        axes.set_xticks(np.arange(len(tags)) + 0.5, map(_short, tags), rotation=90)
        axes.set_yticks(np.arange(len(tags)) + 0.5, map(_short, tags))
        axes.set(xlabel="the model's tag", ylabel="gold tag", ylim=(len(tags), 0))
    return drawn[0]
