"""Draws a result with Matplotlib, from the tables of drawing_tables.hpp."""

import math
from typing import TYPE_CHECKING, Any, Optional

import numpy as np
import pandas as pd

from ._errors import InputError
from ._results import required_detail

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Matplotlib measures lines in points, and the library in pixels.
POINTS_PER_PIXEL = 0.75
MOST_IN_A_ROW_OF_THE_LEGEND = 5


def draw_layer(axes: Any, layer: Any, points: pd.DataFrame, dated: bool) -> Any:
    """Returns what stands for it in a legend."""
    x, y, low, high = (points[name].to_numpy() for name in ("x", "y", "low", "high"))
    if dated and layer.kind != "horizontal":
        x = np.round(x * 86400).astype("datetime64[s]")
    paint = {"color": layer.color, "alpha": layer.opacity}
    line = {**paint, "linewidth": layer.width * POINTS_PER_PIXEL, "linestyle": "--" if layer.dashed else "-"}
    if layer.kind == "line":
        return axes.plot(x, y, **line)[0]
    if layer.kind == "band":
        return axes.fill_between(x, low, high, linewidth=0, **paint)
    if layer.kind == "horizontal":
        return axes.axhline(y[0], **line)
    if layer.kind == "vertical":
        return axes.axvline(x[0], **line)
    if not np.isnan(low).all():
        axes.vlines(x, low, high, **line)
    return axes.plot(x, y, "o", markersize=2.5 * layer.width, markeredgewidth=0, **paint)[0]


def set_axes(axes: Any, panel: Any) -> None:
    from matplotlib import dates

    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set_title(panel.title, fontsize="medium", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    if panel.scale == "log":
        axes.set_yscale("log")
    elif panel.scale == "sqrt":
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    if panel.dated:
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))


def plot(result: Any, figure: Optional["Figure"] = None) -> "Figure":
    """Draw a result on a Matplotlib figure, by default a new one of pyplot's, and return that."""
    panels = required_detail(result, "panels", "ask for its picture with plot=True")
    if isinstance(result, pd.DataFrame) and len(result) != result.attrs["rows"]:
        raise InputError("these are only some rows of a result; draw them with the frame's own plot")
    layers = required_detail(result, "layers", "")
    points = dict(iter(required_detail(result, "points", "").groupby("layer")))
    columns = min(int(panels["columns"][0]), len(panels))
    rows = math.ceil(len(panels) / columns)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(max(7, 3.6 * columns), max(4, 2.6 * rows)))
    named = {}
    for number, panel in enumerate(panels.itertuples(), 1):
        axes = figure.add_subplot(rows, columns, number)
        for layer in layers[layers["panel"] == number].itertuples():
            if layer.Index + 1 not in points:
                continue
            drawn = draw_layer(axes, layer, points[layer.Index + 1], bool(panel.dated))
            if layer.label:
                named[layer.label] = drawn
        set_axes(axes, panel)
    figure.suptitle(panels["figure"][0], parse_math=False)
    if named:
        figure.legend(named.values(), named, loc="lower center", ncol=MOST_IN_A_ROW_OF_THE_LEGEND, frameon=False)
    legend_inches = 0.3 * math.ceil(len(named) / MOST_IN_A_ROW_OF_THE_LEGEND)
    figure.tight_layout(rect=(0, legend_inches / figure.get_figheight(), 1, 1))
    return figure
