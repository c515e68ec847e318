"""Finds levels that nothing leads to, and holds at which a waiting AGV would be in the way."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from ..common.phrases import counted
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .finding import Finding, at_edges, at_vertices, first_few

_FAULTS = {
    'hold_no_length': 'with a hold or a wait and no length, which a replan may skip; lengthen each',
    'ride_same_hold': 'whose ride would end with the release that let the AGV in; rename its hold',
    'door_too_near': 'so short that a waiting AGV reaches a door halfway along; lengthen each',
    'hold_blocked': 'at which a waiting AGV blocks the way out; give each way a lane of its own',
}


def find_unreached_levels(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield a finding for each level that no lift or ramp leads to."""
    before, after = roadmap.vertex_levels[roadmap.sources], roadmap.vertex_levels[roadmap.targets]
    for number, level in enumerate(roadmap.levels if len(roadmap.levels) > 1 else ()):
        if number not in after[before != after]:
            message = f'no lift or ramp leads to level {level!r}; add an edge from another level'
            yield at_vertices(
                roadmap, 'unreached_level', message, np.flatnonzero(roadmap.is_on(level))
            )


def find_bad_holds(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """The AGV waits with its centre on a vertex. A hold with no wait is taken for a corridor."""
    body = vehicle.body
    found: dict[str, list[int]] = defaultdict(list)
    nose = max((corner.real for corner in body.corners), default=body.radius) + body.padding
    lanes = defaultdict(list)
    for n, edge in roadmap.held.items():
        for name in edge.hold:
            lanes[name].append(n)
    for n, edge in roadmap.held.items():
        if n in roadmap.rides:
            before = {
                name
                for name in edge.hold
                for m in lanes[name]
                if roadmap.targets[m] == roadmap.sources[n]
            }
            found['ride_same_hold'] += [n] * (bool(before) and before == {*edge.hold})
        elif not roadmap.lengths[n]:
            found['hold_no_length'].append(n)
        elif body.radius and edge.hold and edge.wait:
            is_leaving = roadmap.sources[n] in roadmap.cabins
            found['door_too_near'] += [n] * bool(nose > roadmap.lengths[n] / 2 and not is_leaving)
        elif body.radius and any(
            _blocks(roadmap, n, lanes[name], body.radius) for name in edge.hold
        ):
            found['hold_blocked'].append(n)
    for kind, edges in found.items():
        if edges:
            names = first_few(edges, lambda n: repr(roadmap.edge_name(n)))
            fault, advice = _FAULTS[kind].split('; ')
            message = f'{counted(len(edges), "edge")} {fault}: {names}; {advice}'
            yield at_edges(roadmap, kind, message, np.array(edges), 0.0)


def _blocks(roadmap: Roadmap, edge: int, passage: list[int], radius: float) -> bool:
    """Say whether an AGV may wait for this edge, within two bodies of an end of its passage."""
    start, sources, targets = roadmap.sources[edge], roadmap.sources, roadmap.targets
    outside = np.setdiff1d(np.arange(roadmap.edge_count), passage)
    ends = np.intersect1d(targets[passage], sources[outside])
    ends = ends[
        (roadmap.vertex_levels[ends] == roadmap.vertex_levels[start]) & (ends != targets[edge])
    ]
    gaps = np.hypot(*(roadmap.positions[ends] - roadmap.positions[start]).T)
    return bool(start in targets[outside] and (gaps < 2 * radius).any())


def edges_on(roadmap: Roadmap, level: str) -> list[int]:
    """Return the index in a building of each edge of `roadmap.on_level(level)`."""
    is_here = roadmap.is_on(level)
    return list(map(int, np.flatnonzero(is_here[roadmap.sources] & is_here[roadmap.targets])))


def findings_on(findings: list[Finding], roadmap: Roadmap, level: str) -> Iterator[Finding]:
    """Yield the part of each that lies on one level, as if found on `roadmap.on_level(level)`."""
    numbers = {edge: n for n, edge in enumerate(edges_on(roadmap, level))}
    for each in findings:
        vertices = [roadmap.level_of(roadmap.index[name]) == level for name in each.vertices]
        if any(is_here := vertices or [edge in numbers for edge in each.edges]):
            yield replace(
                each,
                positions=each.positions
                if all(is_here)
                else tuple(compress(each.positions, is_here)),
                vertices=tuple(compress(each.vertices, vertices)),
                edges=tuple(numbers[edge] for edge in each.edges if edge in numbers),
            )
