"""The straight lines that a lane might follow: through each place, and down each aisle.

Points and directions are complex numbers.
"""

import math
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from ..common.geometry import ZERO_LENGTH
from ..floor.sweep import spans
from .clearance import Clearance

_ALONG, _ACROSS = 0.1, 0.05  # m between samples
_SHORTEST = 1.0  # m
_IN_LINE = 0.15  # m; places that are nearer to one line share a lane
_LEAST_GAIN = 0.15  # m of open floor, or as much in tightness, that earn a line its place


class SightLine(NamedTuple):
    """A straight line along which the body is clear. A lane on it costs `price` times as much."""

    begin: complex
    end: complex
    price: float


def line_from(
    clearance: Clearance, place: complex, way: complex, others: Sequence[complex], slope: float
) -> complex:
    """Return where a line from a place ends: at the next place in line, or else near a wall."""
    seen = ((other - place) / way for other in others)
    in_line = [at for at in seen if abs(at.imag) < min(_IN_LINE, slope * at.real)]
    if in_line:
        step = min(in_line, key=abs) * way
        if _reach(clearance, place, step / abs(step), abs(step)) == abs(step):
            return min(others, key=lambda other: abs(other - place - step))
    return place + way * _reach(clearance, place, way, abs(clearance.high - clearance.low))


def _reach(clearance: Clearance, place: complex, way: complex, most: float) -> float:
    """A place may be nearer to a wall than a lane should, so a line may begin or end that near."""
    offsets = np.append(np.arange(0.0, most, _ALONG / 2), most)
    metres = clearance.at(place + way * offsets)
    needed = np.full(len(offsets), clearance.to_drive)
    needed[offsets < _SHORTEST] = min(clearance.to_drive, metres[0] - 0.01)
    is_blocked = metres < needed
    return float(offsets[is_blocked.argmax() - 1]) if is_blocked.any() else most


def lines_along(
    clearance: Clearance, way: complex, spacing: float, known: Sequence[SightLine]
) -> Iterator[tuple[complex, complex]]:
    """Yield the ends of lines in one direction, the longest and roomiest first.

    A line is left out where one that is `known`, or yielded, runs within `spacing` and has as much
    room. So an aisle or a door gets a line down its middle, and a hall gets them evenly.
    """
    low, high = clearance.low, clearance.high
    box = np.array([low, high, complex(low.real, high.imag), complex(high.real, low.imag)]) / way
    us, vs = (
        step * np.arange(each.min() // step, each.max() // step + 2)
        for each, step in ((box.real, _ALONG), (box.imag, _ACROSS))
    )
    metres = np.array([clearance.at((us + 1j * v) * way) for v in vs])
    is_clear = metres >= clearance.to_drive
    worth = (1.1 - clearance.tightness(metres)) * is_clear
    aisles = np.cumsum(~is_clear, axis=0, dtype=np.int32)  # equal where no wall lies between
    served, rim = np.zeros_like(worth), round(spacing / _ACROSS)

    def gain(row: int, part: slice) -> float:
        return float(np.maximum(worth[row, part] - served[row, part], 0.0).sum()) * _ALONG

    def serve(row: int, part: slice) -> None:
        near = slice(max(row - rim, 0), row + rim + 1), part
        level = (worth[row, part] + 0.05) * (aisles[near] == aisles[row, part])
        served[near] = np.maximum(served[near], level)

    for line in known:
        begin, end = sorted((line.begin / way, line.end / way), key=lambda at: at.real)
        if abs(end.imag - begin.imag) < _IN_LINE + ZERO_LENGTH:
            row = round((begin.imag - vs[0]) / _ACROSS)
            serve(row, slice(*np.searchsorted(us, (begin.real, end.real))))
    queue = [
        (-math.inf, row, first, stop)
        for row in range(len(vs))
        for first, stop in spans(is_clear[row])
        if (stop - first) * _ALONG > _SHORTEST
    ]
    heapify(queue)
    while queue:
        _, row, first, stop = heappop(queue)
        if (now := gain(row, slice(first, stop))) < _LEAST_GAIN:
            continue
        if queue and now < -queue[0][0]:
            heappush(queue, (-now, row, first, stop))
        else:
            serve(row, slice(first, stop))
            yield complex(us[first], vs[row]) * way, complex(us[stop - 1], vs[row]) * way
