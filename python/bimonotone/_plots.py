"""The keywords for a picture of a density, and that picture on matplotlib's axes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypedDict

from ._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A sample in the key is this many font sizes long, which shows two periods of each pattern of dashes.
_KEY_LENGTH = 3.5


class Style(TypedDict, total=False):
    """The keywords of `draw` and `plot`. They are the program's flags for pictures."""

    #: Contours around the regions that hold these masses; by default 0.5, 0.9 and 0.95.
    masses: Iterable[float]
    #: Or at these densities, or with `bands` at evenly spaced ones.
    levels: Iterable[float]
    bands: bool
    #: Curves of these quantiles of one variable, given the other: by default the first.
    quantiles: Iterable[float]
    given: int | str
    #: By default the cells are drawn unless they are many, and the data are drawn.
    cells: bool
    dots: bool
    title: str
    xlabel: str
    ylabel: str
    xlim: tuple[float, float]
    ylim: tuple[float, float]


def settings_of(style: Style, given: int) -> dict[str, Any]:
    if unknown := style.keys() - Style.__optional_keys__:
        raise TypeError(
            f"there is no keyword {min(unknown)!r}; there are {', '.join(sorted(Style.__optional_keys__))}"
        )
    if ("masses" in style) + ("levels" in style) + style.get("bands", False) > 1:
        raise InputError("give only one of masses, levels and bands")
    return {
        "masses": list(style["masses"]) if "masses" in style else None,
        "levels": list(style["levels"]) if "levels" in style else None,
        "bands": style.get("bands", False),
        "quantiles": list(style.get("quantiles", [])),
        "given": given,
        "cells": style.get("cells"),
        "title": style.get("title"),
        "labels": [style.get("xlabel"), style.get("ylabel")],
        "limits": [style.get("xlim"), style.get("ylim")],
    }


def draw_on(ax: Axes | None, layers: dict[str, Any], style: Style) -> Axes:
    """`layers` has the shapes that the library laid out, in the data's units."""
    try:
        from matplotlib import collections, patches, path
    except ImportError as error:
        raise ImportError("plot needs matplotlib: pip install 'bimonotone[plot]'. draw does not") from error
    import numpy as np

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    for is_logged, set_scale in zip(layers["is_logged"], (ax.set_xscale, ax.set_yscale), strict=True):
        if is_logged:
            set_scale("log")

    def spots(places: Any) -> Any:
        return np.array(places, dtype=float).reshape(-1, 2)

    for band in layers["bands"]:
        look: dict[str, Any] = {
            "label": band["mass"] or f"≥ {band['label']}",
            "fc": tuple(np.array(band["colour"]) / 255),
            "ec": "#20487c" if band["is_outlined"] else "none",
            "lw": 0.6,
        }
        if len(band["rings"]) == 1:
            ax.add_patch(patches.Polygon(spots(band["rings"]), **look))
        elif band["rings"]:
            rings = [path.Path(spots([*ring, ring[0]]), closed=True) for ring in band["rings"]]
            ax.add_patch(patches.PathPatch(path.Path.make_compound_path(*rings), **look))
    sides = list(spots(layers["sides"]).reshape(-1, 2, 2))
    ax.add_collection(collections.LineCollection(sides, colors="#606c78", linewidths=0.3))
    if layers["dots"]:
        places, radii = zip(*layers["dots"], strict=True)
        x, y = spots(places).T
        ax.scatter(x, y, s=(2 * np.array(radii)) ** 2, c="#1a1a1a", linewidths=0, zorder=3)
    for curve in layers["curves"]:
        stroke = curve["stroke"]
        ax.plot(
            *spots(curve["spots"]).T,
            color=tuple(np.array(stroke["colour"]) / 255),
            linewidth=stroke["width"],
            linestyle=(0, stroke["pattern"]) if stroke["pattern"] else "solid",
            dash_capstyle="round",
            zorder=4,
            label=curve["label"],
        )
    # Users' text is no formula.
    ax.set_xlabel(layers["labels"][0], parse_math=False)
    ax.set_ylabel(layers["labels"][1], parse_math=False)
    ax.text(0, 1.01, layers["caption"], transform=ax.transAxes, fontsize="x-small", parse_math=False)
    if layers["title"] is not None:
        ax.set_title(layers["title"], pad=14, parse_math=False)
    # A white margin would look like the end of the support.
    if not any(layers["is_padded"]):
        ax.margins(0)
    ax.autoscale_view()
    if "xlim" in style:
        ax.set_xlim(style["xlim"])
    if "ylim" in style:
        ax.set_ylim(style["ylim"])
    # Nothing else tells the curves apart. A later `legend()` replaces this key.
    if layers["curves"]:
        ax.legend(handles=ax.lines[-len(layers["curves"]) :], handlelength=_KEY_LENGTH, fontsize="small")
    return ax
