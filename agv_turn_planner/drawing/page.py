"""The page: its size and scale, its axes, and the title and legend around them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..checks.lane_geometry import curve_points
from ..common.geometry import ZERO_LENGTH, Floats, Ints
from ..roadmap import Roadmap
from .label_text import shortened, text_properties
from .picture_file import POINTS_PER_INCH
from .style import DARK, GREY, style_axes

BREAK: Floats = np.full((1, 2), np.nan)
LONGEST_CAPTION = 90  # characters

# Lengths on the page are in points.
_USUAL_SIZE = np.array([760.0, 520.0])
_LEAST_SIZE = np.array([520.0, 130.0])
_LONGEST_SIDE = 2400.0
_MARGIN = np.array([64.0, 40.0])  # room for a name
_LEAST_LANE = 18.0  # the page grows until a typical lane is this long
_FULL_SIZE_LANE = 36.0  # on shorter ones, marks shrink
_CURVE_TOLERANCE = 0.05
_LEGEND_GAP, _LEGEND_ROW = 32.0, 17.0


class Page:
    """A figure on which a metre has a known length, so that marks can be sized in points."""

    def __init__(
        self, figure: Figure, roadmap: Roadmap, also: Sequence[Floats], file_format: str
    ) -> None:
        """Make room for the roadmap, and for `also`: more arrays of positions."""
        bulges = [
            shape.poses(np.linspace(0.0, shape.length, 17))[:, :2]
            for shape in roadmap.curves.values()
        ]
        points = np.vstack([roadmap.positions, *bulges, *also])
        low, high = points.min(axis=0), points.max(axis=0)
        span = (high - low).max()
        extent = np.maximum(high - low, span / 1000 if span > ZERO_LENGTH else 1.0)  # never flat
        lengths = roadmap.lengths[roadmap.lengths > 0]
        typical = float(np.median(lengths) if len(lengths) else extent.max())
        wanted = max((_USUAL_SIZE / extent).min(), _LEAST_LANE / typical)

        self._roadmap = roadmap
        self.file_format = file_format
        self.scale = float(min(wanted, _LONGEST_SIDE / extent.max()))  # points per metre
        self.size: Floats = np.maximum(extent * self.scale + 2 * _MARGIN, _LEAST_SIZE)
        self.mark_scale = float(np.clip(typical * self.scale / _FULL_SIZE_LANE, 0.15, 1.0))
        self.name_size = float(np.clip(typical * self.scale / 8, 7.0, 10.0))
        self.text_scale = max(1.0, float(self.size.max()) / 1100)  # large pages are seen from afar
        self.tolerance = _CURVE_TOLERANCE / self.scale  # m
        self._corner: Floats = (low + high - self.size / self.scale) / 2
        self._legend: list[tuple[Artist, str]] = []

        figure.set_size_inches(*self.size / POINTS_PER_INCH)
        self.axes = figure.add_axes((0, 0, 1, 1))
        self._style_axes(roadmap.frame_id)

    def to_points(self, positions: npt.ArrayLike) -> Floats:
        """Return positions as points from the lower left corner."""
        points: Floats = (np.asarray(positions) - self._corner) * self.scale
        return points

    def edges(self, edges: Ints, **style: Any) -> Line2D:
        """Draw the edges with these indices. As one broken line, many stay quick and small."""
        roadmap = self._roadmap
        is_curve = np.isin(edges, list(roadmap.curves))
        begins = roadmap.positions[roadmap.sources[edges[~is_curve]]]
        ends = roadmap.positions[roadmap.targets[edges[~is_curve]]]
        parts = [np.stack([begins, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2)]
        for edge in edges[is_curve].tolist():
            parts += [curve_points(roadmap.curves[edge], self.tolerance), BREAK]
        return self.line(np.vstack(parts), **style)

    def line(self, points: Floats, **style: Any) -> Line2D:
        """Draw a line through points. A row of BREAK leaves a gap."""
        return self.axes.plot(*points.T, solid_capstyle='round', **style)[0]

    def marks(self, positions: npt.ArrayLike, **style: Any) -> Line2D:
        """Draw the same marker at each position."""
        return self.axes.plot(*np.reshape(positions, (-1, 2)).T, linestyle='', **style)[0]

    def add_to_legend(self, label: str, like: Line2D | None = None, **style: Any) -> None:
        """Add a line to the legend, beside a sample that looks like something drawn."""
        sample = Line2D([], [], linestyle='')
        if like:
            sample.update_from(like)
        sample.set(**style)
        self._legend.append((sample, shortened(label, LONGEST_CAPTION)))

    def add_captions(self, title: str | None) -> float:
        """Add the title and the legend, and return how many points that takes below the axes."""
        if title:
            heading = self.axes.set_title('', loc='left', color=DARK, pad=10 * self.text_scale)
            heading.set(**self._caption(shortened(title, LONGEST_CAPTION), 14))
        rows = self._add_legend() if self._legend else 0
        return (_LEGEND_GAP + _LEGEND_ROW * (rows + 0.5)) * self.text_scale

    def _caption(self, text: str, size: float) -> dict[str, Any]:
        return text_properties(text, size * self.text_scale, self.file_format)

    def _style_axes(self, frame_id: str) -> None:
        axes = self.axes
        (left, bottom), (right, top) = self._corner, self._corner + self.size / self.scale
        axes.set(xlim=(left, right), ylim=(bottom, top))
        style_axes(axes, self.text_scale)
        unit = f'metres in frame {shortened(frame_id, LONGEST_CAPTION // 2)}'
        axes.set_xlabel('', loc='right', color=GREY).set(**self._caption(unit, 8))

    def _add_legend(self) -> int:
        """Return how many rows it has."""
        samples, labels = zip(*self._legend, strict=True)
        font_size = 10 * self.text_scale
        column_width = (0.55 * max(map(len, labels)) + 5) * font_size
        most_columns = max(1, int(self.size[0] // column_width))
        rows = max(2, math.ceil(len(labels) / most_columns))
        legend = self.axes.legend(
            samples,
            ['.'] * len(labels),  # matplotlib would drop a label that starts with an underscore
            loc='upper left',
            bbox_to_anchor=(0, -_LEGEND_GAP * self.text_scale / self.size[1]),
            ncol=math.ceil(len(labels) / rows),
            fontsize=font_size,
            markerscale=self.text_scale,
            handlelength=2.6,
            labelspacing=0.7,
            borderaxespad=0,
            frameon=False,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(color=DARK, **self._caption(label, 10))
        return rows
