"""Reads what a figure draws from its artists, leaving out what hangs on layout or fonts."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.quiver import Quiver
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator

from patchdyn._checks import Floats
from patchdyn.book.record import Entries

# The `gid` of an artist whose numbers rounding may change, such as a chaotic path.
UNSTEADY = "unsteady"
EMPTY = "draws nothing"
_MOST_ROWS = 10_000
_FIRST = ("panel", "mark", "label", "x", "y")
# What the baseline holds of how an artist looks, where the artist has it.
_LOOKS = ("color", "facecolor", "edgecolor", "markerfacecolor", "hatch", "linestyle", "marker")


@dataclass
class _Mark:
    """An artist: its `data` by x, y and any other name or, for shading, its `polygons`."""

    artist: Any
    kind: str
    data: dict[str, Any] = field(default_factory=dict)
    polygons: list[Floats] | None = None


def entries(figure: Figure, blocks: int = 32) -> Entries:
    """Describe a figure. An array longer than `blocks` is thinned to so many means."""
    found: Entries = {}
    for number, part in enumerate(figure.findobj(lambda each: hasattr(each, "subfigs"))):
        words = [text.get_text() for text in part.texts if text.get_visible()]  # type: ignore[attr-defined]
        found[f"part {number}, text"] = " | ".join([*words, *map(_legend, part.legends)])  # type: ignore[attr-defined]
    for place, ax in _axes(figure):
        found |= {f"{place}, {name}": text for name, text in _frame(ax).items()}
        marks = dict(_marks(ax))
        if ax.axison and not any(_shows(mark) for mark in marks.values()):
            found[place] = EMPTY
        for name, mark in marks.items():
            found[f"{place}, {name}"] = _look(mark.artist)
            if mark.artist.get_gid() != UNSTEADY:
                numbers = _numbers(ax, mark, blocks)
                found |= {f"{place}, {name}, {part}": entry for part, entry in numbers}
    if not any(_shows(mark) for _, ax in _axes(figure) for _, mark in _marks(ax)):
        found["picture"] = EMPTY
    return {name: entry for name, entry in found.items() if entry}


def table(figure: Figure) -> pd.DataFrame | None:
    """Return the points of each line, set of points and map. `every` tells of any thinning."""
    parts = []
    for place, ax in _axes(figure):
        for name, mark in _marks(ax) if ax.get_label() != "<colorbar>" else ():
            # A line across the axes has one coordinate, and shading is bounded by lines.
            data = {key: np.ravel(_floats(values)) for key, values in mark.data.items()}
            if data and mark.kind != "text" and len({len(each) for each in data.values()}) == 1:
                label = re.sub(r"^_(child\d+|line\d+|nolegend_)?", "", str(mark.artist.get_label()))
                rows = pd.DataFrame({"panel": place, "mark": name, "label": label} | data)
                every = -(-len(rows) // _MOST_ROWS) or 1
                parts.append(rows[::every].assign(every=every) if every > 1 else rows)
    if not parts:
        return None
    frame = pd.concat(parts, ignore_index=True)
    return frame[sorted(frame, key=lambda name: [*_FIRST, name].index(name))]


def thinned(values: Floats, span: float, blocks: int) -> str:
    """Return an entry that holds `values` to a thousandth of `span`.

    A long array gives the means of `blocks` runs, or a map those of tiles, then its two extremes.
    """
    values = np.where(np.isfinite(values), values, np.nan)
    if values.size > blocks:
        tiles = [values.ravel()]
        if values.ndim > 1:
            tiles = np.array_split(values, min(len(values), blocks // 4), axis=0)
        across = blocks if len(tiles) == 1 else blocks // 4
        runs = [run for tile in tiles for run in np.array_split(tile, across, axis=tile.ndim > 1)]
        kept = [run[~np.isnan(run)] for run in runs]
        ends = [np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)]
        values = np.array([*(run.mean() if run.size else np.nan for run in kept), *ends])
    within = float(f"{span / 1000:.1g}") if 0 < span < np.inf else 1e-9
    places = 1 - int(np.floor(np.log10(within)))
    texts = ["gap" if v != v else f"{round(v, places) + 0:.12g}" for v in values.ravel().tolist()]
    return f"{' '.join(texts)} ± {within:g}"


def _axes(figure: Figure) -> Iterator[tuple[str, Axes]]:
    every = [each for ax in figure.axes for each in (ax, *ax.child_axes) if each.get_visible()]
    return ((f"axes {number}", ax) for number, ax in enumerate(every, 1))  # type: ignore[misc]


def _frame(ax: Axes) -> dict[str, str]:
    """The titles, labels, scales and legend, with the limits and ticks that the author set."""
    found = {"title": " ".join(ax.get_title(side) for side in ("left", "center", "right")).strip()}
    if (spec := ax.get_subplotspec()) and len(ax.figure.axes) > 1:
        found["place"] = "{} by {}, cells {} to {}".format(*spec.get_geometry())
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)) if ax.axison else ():
        found[f"{name} label"] = axis.get_label_text() * axis.get_visible()
        words = [axis.get_scale(), *["inverted"] * bool(axis.get_inverted())]
        if not getattr(ax, f"get_autoscale{name}_on")():
            span = abs(np.diff(ends := axis.get_view_interval())[0])
            shown = (0 if abs(end) < 1e-9 * span and words[0] == "linear" else end for end in ends)
            words.append("from {:#.4g} to {:#.4g}".format(*shown))
        if isinstance(axis.get_major_locator(), FixedLocator) or axis.have_units():
            ticks = axis.get_majorticklocs()
            names = axis.get_major_formatter().format_ticks(list(ticks))
            words += [f"{text} at {tick:.4g}" for tick, text in zip(ticks, names, strict=True)]
        found[f"{name} axis"] = ", ".join(words).removeprefix("linear" * (len(words) == 1))
    legends = [each for each in ax.get_children() if isinstance(each, Legend)]
    return found | {"legend": " | ".join(map(_legend, legends))}


def _legend(legend: Legend) -> str:
    keys = zip(legend.get_texts(), legend.legend_handles, strict=False)
    words = [legend.get_title().get_text(), *(f"{t.get_text()} ({_look(h)})" for t, h in keys)]
    return "; ".join(filter(None, words)) * legend.get_visible()


def _look(artist: Any) -> str:  # noqa: ANN401
    if isinstance(artist, Text):
        return f"{artist.get_text()} ({to_hex(artist.get_color())})"
    words, mapped = [], getattr(artist, "get_array", lambda: None)() is not None
    alpha = artist.get_alpha() if np.isscalar(artist.get_alpha()) else None
    if mapped:
        colours = artist.get_cmap()(np.linspace(0, 1, min(artist.get_cmap().N, 9)))
        words += [type(artist.norm).__name__, *map(to_hex, colours)]
    for name in _LOOKS:
        value = getattr(artist, f"get_{name}", lambda: None)()
        if value is None or (mapped and "color" in name):
            continue
        if "color" in name:
            words += [to_hex(each, keep_alpha=each[3] < 1) for each in to_rgba_array(value, alpha)]
        elif isinstance(value, str):
            words.append(value)
    if isinstance(artist, Line2D) and not (artist.get_linewidth() and artist.get_markersize()):
        words.append("of no width")
    return " ".join(word for word in dict.fromkeys(words) if word not in ("None", "solid"))


def _marks(ax: Axes) -> Iterator[tuple[str, _Mark]]:
    counts = Counter[str]()
    for artist in (*ax.lines, *ax.collections, *ax.images, *ax.patches, *ax.texts):
        # The vertices of such an arrow, and all but the colours of a colour bar, follow the layout.
        in_bar = ax.get_label() == "<colorbar>" and not isinstance(artist, QuadMesh)
        if artist.get_visible() and not isinstance(artist, FancyArrowPatch) and not in_bar:
            mark = _read(artist)
            drawn_in = getattr(artist, "get_data_transform", artist.get_transform)()
            for name, across in (("x", ax.get_yaxis_transform()), ("y", ax.get_xaxis_transform())):
                if drawn_in is across:
                    mark.data.pop(name, None)
            counts[mark.kind] += 1
            yield f"{mark.kind} {counts[mark.kind]}", mark


def _read(artist: Any) -> _Mark:  # noqa: ANN401
    def points(xy: Any) -> dict[str, Any]:  # noqa: ANN401
        return dict(zip("xy", np.moveaxis(_floats(xy), -1, 0), strict=True))

    match artist:
        case AxLine():
            first = _floats(artist.get_xy1())
            second = artist.get_xy2() or first + _floats([1, artist.get_slope()])
            return _Mark(artist, "line", points([first, second]))
        case Line2D():
            return _Mark(artist, "line", points(artist.get_xydata()))
        case Annotation() if artist.anncoords == "data":
            return _Mark(artist, "text", points([artist.xy, artist.xyann]))
        case Annotation():
            return _Mark(artist, "text", points([artist.xy]))
        case Text():
            return _Mark(artist, "text", points([artist.get_unitless_position()]))
        case Patch():
            corners = artist.get_patch_transform().transform(artist.get_path().vertices)
            return _Mark(artist, "shape", points(corners))
        case Quiver():
            return _Mark(artist, "arrows", points(artist.XY) | {"u": artist.U, "v": artist.V})
        case AxesImage():
            (left, right, low, high), values = artist.get_extent(), _floats(artist.get_array())
            ys = (high, low) if artist.origin == "upper" else (low, high)
            x = np.linspace(left, right, 2 * values.shape[1] + 1)[1::2]
            y = np.linspace(*ys, 2 * len(values) + 1)[1::2]
            return _Mark(artist, "map", points(np.stack(np.meshgrid(x, y), -1)) | {"value": values})
        case QuadMesh():
            grid, values = _floats(artist.get_coordinates()), _floats(artist.get_array())
            if grid.shape[:2] != values.shape[:2]:
                grid = (grid[1:, 1:] + grid[:-1, :-1]) / 2
            return _Mark(artist, "map", points(grid) | {"value": values})
    assert isinstance(artist, Collection)
    colours = {} if artist.get_array() is None else {"value": artist.get_array()}
    if artist.get_offset_transform().contains_branch(artist.axes.transData):  # type: ignore[union-attr]
        return _Mark(artist, "points", points(artist.get_offsets()) | colours)
    if len(artist.get_facecolor()):
        polygons = [each for path in artist.get_paths() for each in path.to_polygons()]
        return _Mark(artist, "shading", polygons=list(map(_floats, polygons)))
    corners = np.concatenate([np.empty((0, 2)), *(path.vertices for path in artist.get_paths())])
    return _Mark(artist, "lines", points(corners) | colours)


def _numbers(ax: Axes, mark: _Mark, blocks: int) -> Iterator[tuple[str, str]]:
    axes = {"x": ax.xaxis, "y": ax.yaxis}
    for name, given in mark.data.items():
        values = _floats(given)
        finite = values[np.isfinite(values)]
        span = np.ptp(finite) or abs(finite[0]) if finite.size else 0
        if name in axes and mark.artist.get_transform() is not ax.transAxes:
            scale, ends = axes[name].get_transform(), axes[name].get_view_interval()
            values = scale.transform(values.ravel()).reshape(values.shape)
            span = np.ptp(scale.transform(ends))
            name = f"{axes[name].get_scale()} {name}".removeprefix("linear ")
        elif name == "value":
            yield "colour range", thinned(np.array(mark.artist.get_clim(), float), span, blocks)
        # The rows of a map share their x, and its columns their y.
        yield name, thinned(values, span, 8 if values.ndim > 1 and name != "value" else blocks)
    if mark.polygons is not None:
        # Slivers come and go with rounding, so hold the area and its moments, within the axes.
        moments, to_axes = np.zeros(3), mark.artist.get_transform() - ax.transAxes
        for corners in map(to_axes.transform, mark.polygons):
            (x, y), (x2, y2) = corners[:-1].T, corners[1:].T
            parts = (x * y2 - x2 * y) * np.array([np.full_like(x, 3), x + x2, y + y2]) / 6
            moments += parts.sum(axis=1) * np.sign(parts[0].sum())
        yield "area and moments", thinned(moments, 1, blocks)


def _shows(mark: _Mark) -> bool:
    some = [np.isfinite(_floats(values)).any() for values in mark.data.values()]
    return bool(mark.polygons) or (bool(some) and all(some))


def _floats(values: Any) -> Floats:  # noqa: ANN401
    return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
