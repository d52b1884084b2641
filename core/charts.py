"""Bar, line and tornado charts in the house style. A chart is plain data until it is drawn."""

import math
import re
import textwrap
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CONTENT_TYPES = {"svg": "image/svg+xml", "png": "image/png"}

INK, _MUTED, _LINE = "#1d2a2c", "#56666a", "#d9e0e0"
COLOURS = ("#1f7a75", "#c8691c", "#5b5ea6", "#85969a")
_MARKERS = "os^D"
WIDTH, _HEIGHT, _MARGIN = 7.2, 5.4, 0.15  # inches
_SMALL_LINE, _SMALL_LETTERS = 0.135, 122  # of the footnote: inches high, and letters long
_MAX_TICKS = 22
STYLE: Any = {
    "font.size": 9.5,
    "font.sans-serif": ["Liberation Sans", "Arial", "DejaVu Sans"],
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "causeway",
    "axes.axisbelow": True,
    "axes.edgecolor": _MUTED,
    "axes.labelcolor": _MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": _LINE,
    "xtick.color": _MUTED,
    "ytick.labelcolor": INK,
}
# Matplotlib keeps its style in a global, and requests are served by threads.
drawing = threading.Lock()


class Point(NamedTuple):
    value: float
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Each series has a point for each category, or None for a gap. Bars run across the page."""

    kind: Literal["bars", "columns", "lines"]
    title: str
    categories: Sequence[str]
    series: Mapping[str, Sequence[Point | None]]
    value_label: str
    category_label: str = ""
    subtitle: str = ""
    footnote: str = ""
    notes: Sequence[str] = ()
    decimals: int = 1
    logarithmic: bool = False

    def figure_text(self, value: float) -> str:
        return f"{value:.1g}" if 0 < value < 0.05 else f"{value:,.{self.decimals}f}"


def draw(chart: Chart, image_format: str = "svg") -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    bars = len(chart.categories) * len(chart.series) if chart.kind == "bars" else 0
    height = max(_HEIGHT, 1.7 + 0.3 * bars) + _SMALL_LINE * len(_note_lines(chart))
    image = BytesIO()
    with drawing, rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        axes = figure.add_subplot()
        (_bars if chart.kind == "bars" else _upright)(axes, chart)
        if len(chart.series) > 1:
            axes.legend(
                loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0
            )
        frame(figure, chart)
        metadata = {"Title": _printable(chart.title), "Date": None}
        if chart.notes:
            metadata["Description"] = _printable(" ".join(chart.notes))
        figure.savefig(image, format=image_format, dpi=250, metadata=metadata)
    return image.getvalue()


def _bars(axes: "Axes", chart: Chart) -> None:
    thickness = 0.62 / len(chart.series)
    for index, (name, points) in enumerate(chart.series.items()):
        shift = (index - (len(chart.series) - 1) / 2) * thickness
        placed = {at + shift: point for at, point in enumerate(points) if point}
        values = [point.value for point in placed.values()]
        colour = COLOURS[index % len(COLOURS)]
        axes.barh(list(placed), values, thickness, color=colour, alpha=0.8, label=_printable(name))
        for at, (value, lower, upper) in placed.items():
            if lower is not None and upper is not None:
                axes.hlines(at, lower, upper, color=INK, linewidth=1.1)
            end = (max(value, upper or 0), at)
            text = chart.figure_text(value)
            axes.annotate(text, end, (4, 0), textcoords="offset points", va="center", size=9)
    labels = [wrapped(category, 40, 2) for category in chart.categories]
    axes.set_yticks(range(len(labels)), labels, linespacing=1, size=9)
    # A few bars keep their thickness and leave space, rather than swell to fill it.
    axes.set_ylim(max(len(labels), 4) - 0.4, -0.6)
    axes.margins(x=0.12)
    axes.set_xlabel(_printable(chart.value_label))
    axes.xaxis.set_major_formatter(tick)
    axes.locator_params(axis="x", nbins=6, integer=not chart.decimals)
    axes.tick_params(length=0, pad=6)
    axes.spines["bottom"].set_visible(False)
    axes.grid(axis="x")


def _upright(axes: "Axes", chart: Chart) -> None:
    places = range(len(chart.categories))
    for index, (name, points) in enumerate(chart.series.items()):
        colour, marker = COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)]
        values = [point.value if point else math.nan for point in points]
        spots, label = [float(at) for at in places], _printable(name)
        if chart.kind == "columns":
            width = 0.8 / len(chart.series)
            spots = [at - 0.4 + (index + 0.5) * width for at in places]
            axes.bar(spots, values, width, color=colour, alpha=0.8, label=label)
        else:
            axes.plot(spots, values, color=colour, marker=marker, ms=4, label=label)
        for at, point in zip(spots, points, strict=True):
            if point and point.lower is not None and point.upper is not None:
                axes.vlines(at, point.lower, point.upper, color=INK, linewidth=0.9)
    ticks = places[:: math.ceil(len(places) / _MAX_TICKS) or 1]
    labels = [wrapped(chart.categories[at], 14, 1) for at in ticks]
    crowded = len(labels) * max(map(len, labels), default=0) > 70
    slant: Any = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(ticks, labels, **slant)
    if chart.logarithmic:
        axes.set_yscale("log", nonpositive="mask")
        low, high = axes.get_ylim()
        if high < 100 * low:
            from matplotlib.ticker import LogLocator

            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.minorticks_off()
    else:
        axes.set_ylim(0, axes.dataLim.ymax * 1.08 or 1)
        axes.locator_params(axis="y", nbins=6, integer=not chart.decimals)
    scale = " (log scale)" if chart.logarithmic else ""
    axes.set_ylabel(_printable(chart.value_label) + scale)
    axes.set_xlabel(_printable(chart.category_label))
    axes.yaxis.set_major_formatter(tick)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="y")


def frame(figure: "Figure", chart: Chart) -> None:
    """Put the title above and the footnote below, so that the chart stands alone in a report."""
    height, left = figure.get_figheight(), _MARGIN / WIDTH
    subtitle = wrapped(chart.subtitle, 100, 3)
    footnote = "\n".join([*_note_lines(chart), wrapped(chart.footnote, _SMALL_LETTERS, 8)])
    title = wrapped(chart.title, 64, 1)
    figure.text(left, 1 - _MARGIN / height, title, va="top", size=13, weight="bold")
    figure.text(left, 1 - 0.42 / height, subtitle, va="top", color=_MUTED)
    figure.text(left, 0.1 / height, footnote, va="bottom", color=_MUTED, size=7.8)
    top = (0.5 + 0.17 * len(subtitle.splitlines())) / height
    bottom = (0.15 + _SMALL_LINE * len(footnote.splitlines())) / height
    figure.set_layout_engine("constrained", rect=(left, bottom, 1 - 2 * left, 1 - top - bottom))


def _note_lines(chart: Chart) -> list[str]:
    """Never cut short: the picture grows to hold them."""
    notes = (f"Note: {_printable(note)}" for note in chart.notes)
    return [line for note in notes for line in textwrap.wrap(note, _SMALL_LETTERS)]


def tick(value: float, _position: float) -> str:
    return f"{value:,.12g}"


def wrapped(text: str, width: int, lines: int) -> str:
    return textwrap.fill(_printable(text), width, max_lines=lines, placeholder="…")


def _printable(text: str) -> str:
    """Without the control characters that would make an SVG file unreadable."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


class Swing(NamedTuple):
    """The figure with the input low and with it high. `low` may be the greater."""

    name: str
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Tornado:
    """How far one figure moves as each input goes from its low to its high value."""

    title: str
    base: float
    swings: Sequence[Swing]
    value_label: str
    subtitle: str = ""


def draw_tornado(tornado: Tornado) -> bytes:
    """As SVG, with the widest swing at the top."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    swings = sorted(tornado.swings, key=lambda swing: -abs(swing.high - swing.low))
    places, image = range(len(swings)), BytesIO()
    ends = {"Input low": [s.low for s in swings], "Input high": [s.high for s in swings]}
    with drawing, rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, 1.9 + 0.38 * len(swings)), layout="constrained")
        axes = figure.add_subplot()
        axes.use_sticky_edges = False
        # The second bar is thinner, so that both show when they fall on one side.
        for at, (label, values) in enumerate(ends.items()):
            colour, height = COLOURS[at], 0.62 - 0.12 * at
            moves = [value - tornado.base for value in values]
            axes.barh(places, moves, height, tornado.base, color=colour, alpha=0.8, label=label)
        axes.axvline(tornado.base, color=INK, linewidth=1)
        axes.set_yticks(places, [wrapped(s.name, 36, 2) for s in swings], linespacing=1, size=9)
        axes.set_ylim(len(swings) - 0.4, -0.6)
        axes.set_xlabel(wrapped(tornado.value_label, 70, 1))
        axes.xaxis.set_major_formatter(tick)
        axes.locator_params(axis="x", nbins=5)
        axes.tick_params(length=0, pad=6)
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.grid(axis="x")
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
        )
        frame(figure, _titles(tornado))
        figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()


def _titles(tornado: Tornado) -> Chart:
    return Chart(
        kind="bars",
        title=tornado.title,
        subtitle=tornado.subtitle,
        categories=(),
        series={},
        value_label=tornado.value_label,
    )
