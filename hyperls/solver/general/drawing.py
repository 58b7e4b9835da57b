"""Curves, dots and slopes as SVG, in colours that read on a light and on a dark background."""

import io
import re
import warnings
from dataclasses import dataclass, field

import matplotlib
from matplotlib.figure import Figure

Interval = tuple[float, float]
Trace = list[tuple[float, float]]  # a NaN breaks the line

_INK = "#888888"
_COLOURS = ("#3584e4", "#e66100", "#26a269", "#c061cb", "#c88800", "#ed333b")


@dataclass
class Picture:
    x_label: str
    x_range: Interval
    y_range: Interval | None = None
    curves: list[tuple[str, Trace]] = field(default_factory=list)
    is_discrete: bool = False
    slopes: Trace = field(default_factory=list)


def svg(picture: Picture) -> str:
    """The same picture gives the same text, whatever the user's matplotlib settings are."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a letter that the font lacks
        matplotlib.rcdefaults()
        matplotlib.rcParams["svg.hashsalt"] = "hyperls"
        matplotlib.rcParams["text.parse_math"] = False
        output = io.StringIO()
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        _figure(picture).savefig(output, format="svg", transparent=True, metadata=metadata)
    return _without_styles(output.getvalue())


def _figure(picture: Picture) -> Figure:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(_INK)
    axes.tick_params(colors=_INK)
    axes.set_xlabel(picture.x_label, color=_INK)
    axes.grid(color=_INK, alpha=0.2)
    if picture.slopes:
        axes.plot(*zip(*picture.slopes, strict=True), color=_INK, linewidth=0.8)
    for i, (label, trace) in enumerate(picture.curves):
        style = "o" if picture.is_discrete else "-"
        colour = _COLOURS[i % len(_COLOURS)]
        axes.plot(*zip(*trace, strict=True), style, color=colour, markersize=4, label=label)
    if picture.is_discrete:
        axes.locator_params(axis="x", integer=True)
    else:
        axes.set_xlim(picture.x_range)
    if picture.y_range:
        axes.set_ylim(picture.y_range)
    if len(picture.curves) > 1:
        axes.legend(frameon=False, labelcolor=_INK)
    return figure


def _without_styles(text: str) -> str:
    """A strict content security policy forbids styles, but not presentation attributes."""

    def attributes(match: re.Match[str]) -> str:
        rules = (rule.partition(":") for rule in match[1].split(";") if rule.strip())
        return " ".join(f'{name.strip()}="{value.strip()}"' for name, _, value in rules)

    text = re.sub(r"<!--.*?-->|<style.*?</style>", "", text[text.index("<svg") :], flags=re.DOTALL)
    return re.sub(r'style="([^"]*)"', attributes, text)
