"""Writes texts beside their points, where there is room, and never one over another."""

from typing import Literal, NamedTuple

import numpy as np
import numpy.typing as npt
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from scipy.spatial import cKDTree

from ..common.array_groups import groups_of
from ..common.geometry import Floats, Ints, Point
from .label_text import shortened, text_properties
from .page import Page
from .style import DARK

MOST_LABELS = 400  # more would hide the lanes
_LONGEST_NAME = 28  # characters
_CELL = 2.0  # points
_MOST_SAMPLES = 2_000_000  # along all the lines of one call
MARKED = 1e6  # the cost of a cell that only a route's text may cover
_TAKEN = 1e12  # and of one that no text may
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_EXTRA_GAPS = np.array([0.0, 5.0, 16.0])  # points
# For the corners and the sides at each gap. The widest gap is a last resort.
_SIDE_COSTS = np.repeat([0.0, 3.0, 4.0, 7.0, MARKED / 2, MARKED / 2], 4)
_CONFUSING_GAP, _CONFUSION_COST = 12.0, 12.0  # points from another vertex, and what that costs


class Label(NamedTuple):
    """A text that wants to be near a position. Sizes are in points."""

    text: str
    position: Point
    colour: str
    size: float
    gap: float = 4.0
    kind: Literal['name', 'limit', 'route'] = 'name'  # the legend counts the names left out


class LabelPlacer:
    """Collects labels in order of importance, and what they should keep clear of."""

    def __init__(self, page: Page, vertices: Floats) -> None:
        self._page = page
        self._tree = cKDTree(page.to_points(vertices), balanced_tree=False)
        self._labels: dict[tuple[str, Point], Label] = {}
        self._costs = np.zeros(np.ceil(page.size / _CELL).astype(int) + 1)

    def add(self, label: Label) -> None:
        """Ask for a label, unless the same was asked for before."""
        self._labels.setdefault((label.text, label.position), label)

    def avoid_marks(self, positions: npt.ArrayLike, radius: float, cost: float = MARKED) -> None:
        """Keep texts off a square around each position."""
        cells = self._cells(np.reshape(positions, (-1, 2)))
        reach = int(radius / _CELL)
        for shift in np.ndindex(2 * reach + 1, 2 * reach + 1):
            self._raise_cost(cells + shift - reach, cost)

    def avoid_line(self, drawn: Line2D, cost: float) -> None:
        """Let texts cross this line only for want of a better place."""
        points = np.asarray(drawn.get_xydata())
        is_drawn = ~np.isnan(points[:-1, 0] + points[1:, 0])
        begins, ends = points[:-1][is_drawn], points[1:][is_drawn]
        lengths = np.hypot(*(ends - begins).T) * self._page.scale
        counts = (lengths / max(_CELL, lengths.sum() / _MOST_SAMPLES)).astype(int) + 1
        line, rank = groups_of(counts)
        share = (rank / counts[line])[:, np.newaxis]
        self._raise_cost(self._cells(begins[line] + share * (ends - begins)[line]), cost)

    def write(self) -> None:
        """Write the labels that fit, and say in the legend how many names did not."""
        labels = list(self._labels.values())
        written = [label for label in labels[:MOST_LABELS] if self._write(label)]
        named = [label.position for label in written if label.kind == 'name']
        if missed := sum(label.kind == 'name' for label in labels) - len(named):
            dots = self._page.marks(named, marker='o', ms=3.5, mew=0, color=DARK, zorder=4.5)
            self._page.add_to_legend(f'named vertex (no room for {missed:,} more)', dots)

    def _cells(self, positions: Floats) -> Ints:
        return (self._page.to_points(positions) / _CELL).astype(np.intp)

    def _raise_cost(self, cells: Ints, cost: float) -> None:
        where = tuple(np.clip(cells, 0, np.array(self._costs.shape) - 1).T)
        self._costs[where] = np.maximum(self._costs[where], cost)

    def _write(self, label: Label) -> bool:
        page = self._page
        style = text_properties(shortened(label.text, _LONGEST_NAME), label.size, page.file_format)
        width, _, _ = text_to_path.get_text_width_height_descent(
            style['text'], style['fontproperties'], ismath=False
        )
        half = np.array([width + 2, label.size + 1]) / 2
        sides = np.array(_SIDES)
        shifts = np.vstack([sides * (half + gap) for gap in label.gap + _EXTRA_GAPS])
        centres = page.to_points(label.position) + shifts
        boxes = [self._box(centre - half, centre + half) for centre in centres]
        costs = np.array([_TAKEN if box is None else box.sum() for box in boxes])
        best = int(np.argmin(costs + _SIDE_COSTS + self._confusion(label, centres, half)))
        box = boxes[best]
        if box is None or costs[best] >= (_TAKEN if label.kind == 'route' else MARKED):
            return False
        box[:] = _TAKEN
        text = Text(*(label.position + shifts[best] / page.scale), color=label.colour, **style)
        text.set(ha='center', va='center_baseline', zorder=20, in_layout=False)
        if costs[best] and page.file_format == 'png':  # it would turn SVG's text into shapes
            text.set_path_effects([withStroke(linewidth=2, foreground='white')])
        page.axes.add_artist(text)
        return True

    def _confusion(self, label: Label, centres: Floats, half: Floats) -> Floats:
        """Return a cost for each centre at which the text could pass for another vertex's."""
        own = self._page.to_points(label.position)
        near = self._tree.data[self._tree.query_ball_point(own, 2 * (half[0] + _CONFUSING_GAP))]
        others = near[np.abs(near - own).max(axis=1) > 1]
        gaps = np.abs(others - centres[:, np.newaxis]) - half
        costs: Floats = _CONFUSION_COST * (gaps < _CONFUSING_GAP).all(axis=2).any(axis=1)
        return costs

    def _box(self, low: Floats, high: Floats) -> 'Floats | None':
        if (low < 0).any() or (high > self._page.size).any():
            return None
        (left, bottom), (right, top) = (low / _CELL).astype(int), (high / _CELL).astype(int)
        return self._costs[left : right + 1, bottom : top + 1]
