"""Drawing a sheet on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from minzone.report.plots.sheet import (
    RED,
    Arrows,
    Axis,
    Band,
    Bars,
    Cells,
    Circles,
    ColourBar,
    Dots,
    Layer,
    Line,
    Pen,
    Rule,
    Sheet,
    Text,
    X,
    Y,
)

_CROWD = 1000  # more dots than this are an image, even in an SVG or PDF file


def draw(sheet: Sheet, ax: Axes) -> None:
    colours = {"cmap": "viridis", "norm": Normalize(sheet.bar.low, sheet.bar.high)} if sheet.bar else {}
    for number, layer in enumerate(sheet.layers):
        _layer(ax, layer, colours, zorder=1 + number / len(sheet.layers))
    ax.use_sticky_edges = False
    ax.update_datalim(np.transpose([sheet.extent(X), sheet.extent(Y)]))
    ax.margins(sheet.x.margin, sheet.y.margin)
    ax.autoscale()
    _axis(ax, ax.xaxis, "x", sheet.x)
    _axis(ax, ax.yaxis, "y", sheet.y)
    ax.set_aspect("equal" if sheet.equal_by else "auto", "datalim" if sheet.equal_by == "ranges" else None)
    ax.set_frame_on(sheet.has_frame)
    if sheet.bar:
        _colour_bar(ax, sheet.bar, colours)
    entries, columns = sheet.legend
    if entries:
        spacing: dict[str, Any] = {"columnspacing": 1.2, "handletextpad": 0.5, "borderaxespad": 0.3}
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False, fontsize="small", **spacing
        )
    if sheet.title:
        ax.set_title(sheet.title, pad=28 if len(entries) <= columns else 38, parse_math=False)


def _layer(ax: Axes, layer: Layer, colours: dict[str, Any], **style: Any) -> None:
    match layer:
        case Line(places, pen, marker, label):
            if marker:
                edge = marker.edge or Pen("none", 0)
                style |= {"marker": marker.shape, "ms": marker.size, "mfc": marker.fill or "none"}
                style |= {"mec": edge.colour, "mew": edge.width, "rasterized": len(places) > _CROWD}
            ax.plot(*places.T, label=label, **_stroke(pen, "color"), **style)
        case Rule(axis, value, pen, label):
            (ax.axvline if axis == X else ax.axhline)(value, label=label, **_stroke(pen, "color"), **style)
        case Band(axis, low, high, pen, label, fill):
            (ax.axvspan if axis == X else ax.axhspan)(low, high, fc=fill, label=label, **_stroke(pen, "ec"), **style)
        case Circles(pen=pen, fill=fill, label=label):
            ax.add_patch(PathPatch(_outline(layer), fc=fill or "none", label=label, **_stroke(pen, "ec"), **style))
        case Bars(edges, heights, fills, pen, label):
            style |= _stroke(pen, "ec")
            ax.bar(edges[:-1], heights, np.diff(edges), align="edge", color=fills, label=label, **style)
        case Arrows(starts, steps, pen):
            style |= {"color": pen.colour, "units": "inches", "width": pen.width / 54}  # its lettering is larger too
            ax.quiver(*starts.T, *steps.T, angles="xy", scale_units="xy", scale=1, **style)
        case Dots(places, values, size):
            style |= {"linewidths": 0, "rasterized": len(places) > _CROWD}
            ax.scatter(places[:, X], places[:, Y], size**2, values, **colours, **style)
        case Cells(values, low, high):
            box = (low[X], high[X], low[Y], high[Y])
            ax.imshow(values.T, origin="lower", extent=box, interpolation="none", **colours, **style)
        case Text():
            _text(ax, layer)


def _stroke(pen: Pen | None, colour_key: str) -> dict[str, Any]:
    if pen is None:
        return {colour_key: "none", "ls": "none"}
    return {colour_key: pen.colour, "lw": pen.width, "ls": (0, pen.dashes) if pen.dashes else "-"}


def _outline(circles: Circles) -> Path:
    unit, paths = Path.unit_circle(), list[Path]()
    for centre, radius in zip(circles.centres, circles.radii, strict=True):
        sense = (1, -1) if circles.is_ring and paths else (1, 1)
        paths.append(Path(centre + radius * np.multiply(unit.vertices, sense), unit.codes))
    return Path.make_compound_path(*paths)


def _text(ax: Axes, text: Text) -> None:
    style: dict[str, Any] = {"ha": text.align, "va": "center", "color": text.colour, "parse_math": False}
    style |= {"size": "small" if text.is_small else "medium", "weight": "bold" if text.is_bold else "normal"}
    if text.in_frame:
        style |= {"xycoords": "axes fraction", "bbox": {"facecolor": "white", "linewidth": 0, "pad": 1}}
    if text.arrow:
        style["arrowprops"] = {"arrowstyle": "<-", "shrinkA": 0, "shrinkB": 0} | _stroke(text.arrow, "color")
    ax.annotate(text.words, (text.place[X], text.place[Y]), text.offset, textcoords="offset points", **style)


def _axis(ax: Axes, scale: Scale, name: str, axis: Axis) -> None:
    scale.set_label_text(axis.label)
    if axis.names or axis.intervals == 0:
        scale.set_ticks(range(len(axis.names)), axis.names)
    elif axis.is_logarithmic:
        ax.set(**{f"{name}scale": "log"})
    else:
        fewest = 1 if axis.is_whole else 2
        locator = MaxNLocator(axis.intervals or "auto", steps=axis.steps, integer=axis.is_whole, min_n_ticks=fewest)
        scale.set_major_locator(locator)
        scale.set_major_formatter(ScalarFormatter(useOffset=False))
    if axis.ends:
        ax.set(**{f"{name}lim": axis.ends})


def _colour_bar(ax: Axes, bar: ColourBar, colours: dict[str, Any]) -> None:
    drawn = ax.figure.colorbar(ScalarMappable(**colours), ax=ax, label=bar.label, fraction=0.05)
    drawn.ax.ticklabel_format(axis="y", useOffset=False)
    for limit in bar.limits:
        drawn.ax.axhline(limit, color=RED, linewidth=1.6, clip_on=False)
