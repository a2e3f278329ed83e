"""Figures of a measure against a size or a swept key, with a curve for each series."""

from collections.abc import Mapping, Sequence
from math import floor, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...problems.keys import is_number
from .fit import Fit, fit_power_law
from .series import EPSILON, Series, Spread, short_name
from .style import (
    COLOURS,
    GREY,
    MARKERS,
    SQRT_N_PLUS_D,
    add_legend,
    literal,
    new_figure,
    plain_ticks,
)

_LABELS = {"sqrt_n_plus_d": SQRT_N_PLUS_D, "n": "nodes $n$", "ratio": "cost / lower bound"}
_LABELS["graph.n"] = _LABELS["n"]
# For each size: the exponent of a reference line, and the formula that follows its constant.
_REFERENCES = {
    "sqrt_n_plus_d": {1.0: r"(\sqrt{n} + D)"},
    "n": {0.5: r"\sqrt{n}", 1.0: "n"},
}


def fit_rounds(series: Series, size: str) -> Fit | None:
    return fit_power_law(*([s.mean for s in series.spreads(key)] for key in (size, "rounds")))


def scaling_figure(all_series: Sequence[Series], size: str, title: str) -> Figure:
    """Rounds against the column `size` on log-log axes, with fitted and reference lines."""
    figure = new_figure(2.5)
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel=_LABELS[size], ylabel="rounds")
    axes.set_title(title)
    entries, every_x, every_y = [], [], []
    for series in all_series:
        x, y = [spread.mean for spread in series.spreads(size)], series.spreads("rounds")
        look, label = _draw_points(axes, series, x, y), literal(series.label, 34)
        if fit := fit_rounds(series, size):
            ends = np.array([min(x), max(x)])
            axes.plot(ends, fit.factor * ends**fit.exponent, color=look["color"], linewidth=0.8)
            label += f": exponent {fit}".replace(" -", " −")
        entries.append((Line2D([], [], linestyle="-" if fit else "", **look), label))
        every_x += x
        every_y += y
    _draw_references(axes, _REFERENCES[size], np.array(every_x), every_y)
    _finish(axes)
    add_legend(figure, entries, 2)
    return figure


def key_figure(
    all_series: Sequence[Series], key: str, columns: Sequence[str], title: str
) -> Figure:
    """A panel for each of the `columns`, against the values of a swept key."""
    figure = new_figure(0.9 + 1.4 * len(columns))
    panels = figure.subplots(len(columns), sharex=True, squeeze=False)[:, 0]
    values = [rows[0][key] for series in all_series for rows in series.points]
    numeric = all(map(is_number, values))
    names = {repr(value): literal(value, 18) for value in values}
    places = {name: place for place, name in enumerate(names)}
    entries = {}
    for axes, column in zip(panels, columns, strict=True):
        heights: list[float] = []
        for rank, whole in enumerate(all_series):
            if not (series := whole.having(column)).points:
                continue
            x, y = [rows[0][key] for rows in series.points], series.spreads(column)
            if numeric:
                order = np.argsort(x)
                line = np.array([x, [spread.mean for spread in y]])[:, order]
                axes.plot(*line, color=_look(series)["color"], linewidth=0.8)
            else:
                dodge = 0.4 * ((rank + 0.5) / len(all_series) - 0.5)
                x = [places[repr(value)] + dodge for value in x]
            look = _draw_points(axes, series, x, y)
            entries[series.style] = Line2D([], [], **look), literal(series.label)
            heights += [end for spread in y for end in (spread.low, spread.high)]
        axes.set_ylabel(_LABELS.get(column, column))
        if _spans_decades(heights):
            axes.set_yscale("log")
        elif column == "rounds":
            axes.set_ylim(0, 1.08 * max(*heights, 1))
    bottom = panels[-1]
    bottom.set_xlabel(_LABELS.get(key, literal(short_name(key))))
    if numeric and _spans_decades(values):
        bottom.set_xscale("log")
    if key == EPSILON and "ratio" in columns and (limit := _draw_guarantee(bottom, all_series)):
        entries[-1] = limit, "guarantee"
    for axes in panels:
        _finish(axes)
    if not numeric:
        slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
        crowded = len(names) * max(map(len, names.values())) > 40
        bottom.set_xticks(range(len(names)), names.values(), **(slant if crowded else {}))
        bottom.set_xlim(-0.5, len(names) - 0.5)
    panels[0].set_title(title)
    figure.align_ylabels()
    if numeric or len(all_series) > 1:
        add_legend(figure, list(entries.values()))
    return figure


def _look(series: Series) -> dict[str, Any]:
    """Markers differ as well as colours, for print in grey. A second lap is hollow."""
    lap, place = divmod(series.style, len(MARKERS))
    colour = COLOURS[place]
    look = {"color": colour, "marker": MARKERS[(place + lap) % len(MARKERS)], "mew": 0.7}
    return look | {"mfc": "white" if lap % 2 else colour}


def _draw_points(
    axes: Axes, series: Series, x: Sequence[float], y: Sequence[Spread]
) -> dict[str, Any]:
    look = _look(series)
    bars = [[s.mean - s.low for s in y], [s.high - s.mean for s in y]]
    means = [spread.mean for spread in y]
    axes.errorbar(x, means, bars, linestyle="", elinewidth=0.7, capsize=1.5, zorder=3, **look)
    return look


def _draw_references(
    axes: Axes, formulas: Mapping[float, str], x: Any, y: Sequence[Spread]
) -> None:
    """Of two lines, the flatter runs below all points and the steeper above them.

    A single line runs on the side where more points follow it.
    """
    ends = np.array([x.min() / 1.15, x.max() * 1.15])
    for rank, (power, formula) in enumerate(formulas.items()):
        low, mean, high = np.array([(s.low, s.mean, s.high) for s in y]).T / x**power
        near_top, near_bottom = (mean > mean.max() / 1.5).sum(), (mean < mean.min() * 1.5).sum()
        above = bool(rank or (len(formulas) == 1 and near_top > near_bottom))
        constant = _round_number(1.15 * high.max() if above else low.min() / 1.15, above)
        heights = constant * ends**power
        axes.plot(ends, heights, color=GREY, linewidth=0.7, linestyle=":" if rank else "--")
        factor = f"{constant:,.10g}".replace(",", "{,}")
        axes.annotate(
            f"${formula.strip('()')}$" if constant == 1 else rf"${factor}\,{formula}$",
            (ends[0] ** 0.25 * ends[1] ** 0.75, heights[0] ** 0.25 * heights[1] ** 0.75),
            xytext=(-2, 2) if above else (2, -2),
            textcoords="offset points",
            ha="right" if above else "left",
            va="bottom" if above else "top",
            color=GREY,
            fontsize=7,
        )
    axes.margins(x=0)


def _round_number(value: float, up: bool) -> float:
    """The nearest of 1, 2, 3, 5, 10, 20, … on one side."""
    steps = [digit * 10.0 ** floor(log10(value)) for digit in (0.5, 1, 2, 3, 5, 10)]
    return min(s for s in steps if s >= value) if up else max(s for s in steps if s <= value)


def _draw_guarantee(axes: Axes, all_series: Sequence[Series]) -> Line2D | None:
    """The weakest guarantee among the series, at each ε."""
    worst: dict[float, float] = {}
    for series in all_series:
        for row, *_ in series.having("guarantee").points:
            worst[row[EPSILON]] = max(row["guarantee"], worst.get(row[EPSILON], 0))
    if not worst:
        return None
    top = max(1.25 * axes.dataLim.y1, 1.1 * min(worst.values()))  # The line may leave by it.
    (line,) = axes.plot(*np.array(sorted(worst.items())).T, "--", color=GREY, linewidth=0.7)
    axes.set_ylim(1, top)
    return line


def _spans_decades(values: Sequence[float]) -> bool:
    return 0 < 10 * min(values) <= max(values)


def _finish(axes: Axes) -> None:
    axes.grid(True)
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
