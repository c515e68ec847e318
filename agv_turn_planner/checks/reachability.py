"""Finds parts that are not connected, traps, and places that the AGV can never reach.

Each connected part is judged from its *circuit*: its largest set of lanes that the AGV can drive
from any one to any other. In a part with no round trip, only the very ends are reported.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.geometry import Ints
from ..common.phrases import counted
from ..roadmap import Drive, Roadmap
from ..vehicle import Vehicle
from .arc_lists import components, reachable
from .complex_points import Mask, marked
from .finding import Finding, at_edges, at_vertices, first_few, incomplete
from .transitions import TransitionGraph

_LANE_MARK_AT = 0.75  # of the way along, which tells a lane from the one that runs the other way


class _Faults(NamedTuple):
    """Masks of vertices, and then of edges."""

    trap: Mask
    unreachable: Mask
    trap_lane: Mask
    unreachable_lane: Mask

    def any(self) -> bool:
        return any(mask.any() for mask in self)


# For each of those, what is wrong and what mends it.
_WORDING = (
    ('that the AGV can enter and never leave', 'add a lane that leads back, or allow a pivot'),
    ('that the AGV can never reach', 'add a lane that leads there, or allow a pivot'),
    ('after which pivot rules leave no way back', 'allow a pivot, or remove the lane'),
    ('that pivot rules keep the AGV off', 'allow a pivot, or remove the lane'),
)


def find_reachability_faults(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """Yield a finding for each way in which an AGV can be stranded here."""
    parts = components(roadmap.sources, roadmap.targets, roadmap.vertex_count, 'weak')
    sizes = np.bincount(parts)
    if len(sizes) > 1:
        yield _disconnected(roadmap, parts, sizes)

    graph = TransitionGraph(roadmap, vehicle)
    faults = if_reversing = _faults(roadmap, graph, parts)
    if faults.any() and not vehicle.max_reverse_speed and (roadmap.drives != Drive.FORWARD).any():
        reversing = replace(vehicle, max_reverse_speed=vehicle.max_speed)
        if_reversing = _faults(roadmap, TransitionGraph(roadmap, reversing), parts)
    for kind, mask, remaining, (fault, remedy) in zip(
        faults._fields, faults, if_reversing, _WORDING, strict=True
    ):
        if mask.any():
            yield _finding(roadmap, kind, mask, fault, _advice(mask, remaining, remedy))
    if not graph.is_exact:
        yield incomplete('there are so many one-way zero-length edges that traps may be missed')


def find_stranded(roadmap: Roadmap, vehicle: Vehicle, graph: TransitionGraph) -> Iterator[Finding]:
    """Yield the traps and the unreachable places that only the floor of this graph makes."""
    parts = components(roadmap.sources, roadmap.targets, roadmap.vertex_count, 'weak')
    anyway = _faults(roadmap, TransitionGraph(roadmap, vehicle), parts)
    faults = _faults(roadmap, graph, parts)
    for kind, mask, fault in (
        ('trap', faults.trap & ~anyway.trap, 'has no room to leave'),
        ('unreachable', faults.unreachable & ~anyway.unreachable, 'has no room to reach'),
    ):
        if mask.any():
            advice = 'move the tight lanes, or add a lane to back out by'
            yield _finding(roadmap, kind, mask, f'that the AGV {fault}', advice)


def find_stranded_loads(
    roadmap: Roadmap, vehicle: Vehicle, loads: Iterable[str]
) -> Iterator[Finding]:
    """Yield the traps and the unreachable places that only each load makes."""
    parts = components(roadmap.sources, roadmap.targets, roadmap.vertex_count, 'weak')
    anyway = _faults(roadmap, TransitionGraph(roadmap, vehicle), parts)
    for load in loads:
        faults = _faults(roadmap, TransitionGraph(roadmap, vehicle, load=load), parts)
        for kind, verb in ('trap', 'leave'), ('unreachable', 'reach'):
            if (mask := getattr(faults, kind) & ~getattr(anyway, kind)).any():
                fault = f'that the AGV cannot {verb} with the load {load!r}'
                yield _finding(
                    roadmap, kind, mask, fault, 'open a lane to it, unless that is meant'
                )


def _faults(roadmap: Roadmap, graph: TransitionGraph, parts: Ints) -> _Faults:
    sources, targets = roadmap.sources, roadmap.targets
    sizes = np.bincount(parts)
    reached, returning = _from_and_to_circuits(graph, parts[graph.table.sources], len(sizes))
    visited, safe = graph.vertices_in(reached), graph.vertices_in(reached & returning)

    def lanes_in(nodes: Mask) -> Mask:
        return marked(graph.table.edges[graph.lanes[nodes[graph.lanes]]], roadmap.edge_count)

    return _Faults(
        trap=visited & ~safe,
        unreachable=~visited & (sizes[parts] > 1),
        trap_lane=lanes_in(reached & ~returning) & safe[targets],
        unreachable_lane=lanes_in(~reached) & ~lanes_in(reached) & safe[sources] & visited[targets],
    )


def _from_and_to_circuits(
    graph: TransitionGraph, part_of_lane: Ints, part_count: int
) -> tuple[Mask, Mask]:
    """Return the nodes that can be reached from a circuit, and those that lead back to one."""
    tails, heads, lanes = graph.tails, graph.heads, graph.lanes
    loops = components(tails, heads, graph.size, 'strong')[lanes]
    _, distinct = np.unique(loops + 1j * graph.table.edges[lanes], return_index=True)
    lane_counts = np.bincount(loops[distinct])[loops]
    best_first = np.argsort(-lane_counts, kind='stable')[: np.count_nonzero(lane_counts > 1)]
    parts, firsts = np.unique(part_of_lane[lanes[best_first]], return_index=True)
    circuits = marked(lanes[best_first[firsts]], graph.size)

    # With no circuit, an edge may be where the AGV begins, and any lane ahead is a way on.
    has_circuit = marked(parts, part_count)[part_of_lane]
    starts = marked(graph.drivable[~has_circuit[graph.drivable]], graph.size)
    ways_on = marked(tails[(starts & marked(lanes, graph.size))[heads]], graph.size)
    return reachable(tails, heads, circuits | starts), reachable(heads, tails, circuits | ways_on)


def _advice(faulty: Mask, faulty_if_reversing: Mask, remedy: str) -> str:
    opened = int((faulty & ~faulty_if_reversing).sum())
    if not opened:
        return remedy
    share = '' if opened == faulty.sum() else f' for {opened:,} of them'
    return f'reversing would open a way{share}, so set max_reverse_speed; or else {remedy}'


def _finding(roadmap: Roadmap, kind: str, mask: Mask, fault: str, advice: str) -> Finding:
    found = np.flatnonzero(mask)
    if kind.endswith('_lane'):
        names = first_few(found.tolist(), lambda edge: repr(roadmap.edge_name(edge)))
        message = f'{counted(len(found), "lane")} {fault}: {names}; {advice}'
        return at_edges(roadmap, kind, message, found, _LANE_MARK_AT)
    names = first_few(found.tolist(), lambda vertex: repr(roadmap.ids[vertex]))
    message = f'{counted(len(found), "place")} {fault}: {names}; {advice}'
    return at_vertices(roadmap, kind, message, found)


def _disconnected(roadmap: Roadmap, parts: Ints, sizes: Ints) -> Finding:
    _, firsts = np.unique(parts, return_index=True)
    main, *others = np.argsort(-sizes, kind='stable').tolist()

    def describe(part: int) -> str:
        rest = f' (with {counted(int(sizes[part]) - 1, "other")})' if sizes[part] > 1 else ''
        return f'{roadmap.ids[firsts[part]]!r}{rest}'

    message = (
        f'{counted(len(others), "part")} not connected to the rest: '
        f'{first_few(others, describe)}; add the missing edges'
    )
    return at_vertices(roadmap, 'disconnected', message, np.flatnonzero(parts != main))
