"""Arrowheads and turn arrows."""

import math

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.path import Path

from ..checks.complex_points import as_rows
from ..common.geometry import Floats
from .page import Page

_ARROWHEAD = np.array([0.55, -0.5 + 0.42j, -0.28, -0.5 - 0.42j])  # pointing at +x


def draw_arrowheads(
    page: Page, positions: Floats, headings: Floats, size: float, colour: str, zorder: float
) -> None:
    """Draw an arrowhead, `size` points long, at each position."""
    outlines = np.exp(1j * headings)[:, np.newaxis] * _ARROWHEAD * size / page.scale
    corners = positions[:, np.newaxis] + as_rows(outlines)
    arrowheads = PolyCollection(list(corners), facecolors=colour, linewidths=0, zorder=zorder)
    page.axes.add_collection(arrowheads, autolim=False)


def turn_arrow(heading: float, turn: float) -> Path:
    """Return a marker: a curved arrow that sweeps from a heading through a turn."""
    head = math.copysign(min(0.6, 0.7 * abs(turn)), turn)
    shaft = np.exp(1j * np.linspace(heading, heading + turn - head, 24))
    tip = np.exp(1j * (heading + turn))
    outer, inner = 1.09 * shaft, 0.91 * shaft[::-1]
    outline = [*outer, 1.33 * shaft[-1], tip, 0.67 * shaft[-1], *inner, outer[0]]
    # Matplotlib scales a marker to its reach, so an unseen point gives every arrow the same one.
    codes = [Path.MOVETO, Path.MOVETO, *[Path.LINETO] * (len(outline) - 2), Path.CLOSEPOLY]
    return Path(as_rows(np.array([1.33, *outline])), codes)
