"""Finds curves that meet the next lane at a slight angle, so that the AGV stops for nothing."""

import math
from collections.abc import Iterator

import numpy as np

from ..common.geometry import Floats, Ints, wrap
from ..common.phrases import counted
from ..roadmap import Roadmap
from ..search.lane_table import LaneTable
from ..vehicle import Vehicle
from .arc_lists import linked_vertices
from .complex_points import Complexes, least_of_each
from .finding import Finding, at_vertices, first_few
from .lane_geometry import lane_numbers
from .transitions import drivable

_WIDEST_KINK = math.radians(29.9)  # curves drawn by eye can be 25° off; 30° may well be meant


def find_kinks(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """Yield the ends of curves from which even the straightest way on needs a slight pivot."""
    if not roadmap.curves:
        return
    table = LaneTable(roadmap, vehicle)
    usable = np.intersect1d(drivable(table), np.flatnonzero(table.lengths))
    lanes, is_backward = table.edges[usable], table.backward[usable]
    # The AGV stops anyway to change between forward and backward, so those never pair up.
    linked, numbers = 2 * linked_vertices(roadmap), lane_numbers(roadmap)
    arrivals = linked[roadmap.targets[lanes]] + is_backward + 1j * roadmap.end_headings[lanes]
    departures = linked[roadmap.sources[lanes]] + is_backward + 1j * roadmap.headings[lanes]
    curves = np.flatnonzero(numbers[lanes] < 0)
    if not len(curves):
        return

    # One kink for each vertex and pair of lanes, whichever way they are driven.
    kinks: dict[tuple[int, frozenset[int]], tuple[int, int, float]] = {}
    for own, others, step in ((arrivals, departures, 1), (departures, arrivals, -1)):
        neighbours, angles = _straightest(own[curves], others)
        for best in least_of_each(lanes[curves], angles).tolist():
            if angles[best] <= _WIDEST_KINK and vehicle.is_pivot(angles[best]):
                before, after = lanes[[curves[best], neighbours[best]][::step]].tolist()
                key = int(roadmap.targets[before]), frozenset(numbers[[before, after]].tolist())
                kink = before, after, float(angles[best])
                kinks[key] = min(kink, kinks.get(key, kink))
    if kinks:
        yield _finding(roadmap, sorted(kinks.values()))


def _straightest(poses: Complexes, others: Complexes) -> tuple[Ints, Floats]:
    """Return, for each place + heading j, the other there that is nearest in heading, and how near.

    The angle is infinite where there is none.
    """
    laps = np.concatenate([others + 1j * lap for lap in (-math.tau, 0.0, math.tau)])
    order = np.argsort(laps)
    after = np.searchsorted(laps[order], poses)
    either_side = order.take([after - 1, after], mode='clip') % len(others)
    steps = others[either_side] - poses
    angles = np.where(steps.real == 0, np.abs(wrap(steps.imag)), math.inf)
    return np.choose(angles.argmin(axis=0), either_side), angles.min(axis=0)


def _finding(roadmap: Roadmap, kinks: list[tuple[int, int, float]]) -> Finding:
    def describe(kink: tuple[int, int, float]) -> str:
        before, after, angle = kink
        return (
            f'{roadmap.edge_name(before)!r} meets {roadmap.edge_name(after)!r} '
            f'at {math.degrees(angle):.3g}°'
        )

    message = (
        f'{counted(len(kinks), "kink")} at the end of a curve, where the AGV stops for a slight '
        f'pivot: {first_few(kinks, describe)}; make the curve tangent to its neighbour, or raise '
        'min_pivot_angle'
    )
    vertices = np.unique(roadmap.targets[[before for before, _, _ in kinks]])
    edges = sorted({edge for before, after, _ in kinks for edge in (before, after)})
    return at_vertices(roadmap, 'kink', message, vertices, *edges)
