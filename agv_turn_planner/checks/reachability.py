"""Finds parts that are not connected, traps, and places that the AGV can never reach.

Each connected part is judged from its *circuit*: its largest set of lanes that the AGV can drive
from any one to any other. In a part with no round trip, only the very ends are reported.
"""

from collections.abc import Iterator

import numpy as np

from ..common.geometry import Ints
from ..common.phrases import counted
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .arc_lists import components, reachable
from .complex_points import Mask, marked
from .finding import Finding, as_points, at_vertices, first_few, incomplete
from .transitions import TransitionGraph


def find_reachability_faults(roadmap: Roadmap, vehicle: Vehicle) -> Iterator[Finding]:
    """Yield a finding for each way in which an AGV can be stranded here."""
    sources, targets = roadmap.sources, roadmap.targets
    parts = components(sources, targets, roadmap.vertex_count, 'weak')
    sizes = np.bincount(parts)
    if len(sizes) > 1:
        yield _disconnected(roadmap, parts, sizes)

    graph = TransitionGraph(roadmap, vehicle)
    reached, returning = _from_and_to_circuits(graph, parts[sources], len(sizes))
    visited, safe = graph.vertices_in(reached), graph.vertices_in(reached & returning)
    lanes = marked(graph.lanes, roadmap.edge_count)
    driven, stuck = reached[: roadmap.edge_count], ~returning[: roadmap.edge_count]

    def listed(vertices: Mask) -> str:
        return first_few(np.flatnonzero(vertices).tolist(), lambda v: repr(roadmap.ids[v]))

    if (traps := visited & ~safe).any():
        message = (
            f'{counted(int(traps.sum()), "place")} that the AGV can enter and never leave: '
            f'{listed(traps)}; add a lane that leads back, or allow a pivot'
        )
        yield at_vertices(roadmap, 'trap', message, np.flatnonzero(traps))
    if (unreachable := ~visited & (sizes[parts] > 1)).any():
        message = (
            f'{counted(int(unreachable.sum()), "place")} that the AGV can never reach: '
            f'{listed(unreachable)}; add a lane that leads there, or allow a pivot'
        )
        yield at_vertices(roadmap, 'unreachable', message, np.flatnonzero(unreachable))
    if (dead_ends := lanes & driven & stuck & safe[targets]).any():
        yield _on_lanes(
            roadmap, 'trap_lane', 'after which pivot rules leave no way back', dead_ends
        )
    if (barred := lanes & ~driven & safe[sources] & visited[targets]).any():
        yield _on_lanes(roadmap, 'unreachable_lane', 'that pivot rules keep the AGV off', barred)
    if not graph.is_exact:
        yield incomplete('there are so many one-way zero-length edges that traps may be missed')


def _from_and_to_circuits(
    graph: TransitionGraph, part_of_edge: Ints, part_count: int
) -> tuple[Mask, Mask]:
    """Return the nodes that can be reached from a circuit, and those that lead back to one."""
    tails, heads, lanes = graph.tails, graph.heads, graph.lanes
    loops = components(tails, heads, graph.size, 'strong')[lanes]
    lane_counts = np.bincount(loops)[loops]
    best_first = np.argsort(-lane_counts, kind='stable')[: np.count_nonzero(lane_counts > 1)]
    parts, firsts = np.unique(part_of_edge[lanes[best_first]], return_index=True)
    circuits = marked(lanes[best_first[firsts]], graph.size)

    # With no circuit, an edge may be where the AGV begins, and any lane ahead is a way on.
    without_circuit = marked(np.flatnonzero(~marked(parts, part_count)[part_of_edge]), graph.size)
    ways_on = marked(tails[(without_circuit & marked(lanes, graph.size))[heads]], graph.size)
    return reachable(tails, heads, circuits | without_circuit), reachable(
        heads, tails, circuits | ways_on
    )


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


def _on_lanes(roadmap: Roadmap, kind: str, fault: str, mask: Mask) -> Finding:
    """Mark each lane toward its end, which tells it from the lane that runs the other way."""
    lanes = np.flatnonzero(mask).tolist()
    begins, ends = (
        roadmap.positions[roadmap.sources[mask]],
        roadmap.positions[roadmap.targets[mask]],
    )
    names = first_few(lanes, lambda lane: repr(roadmap.edge_name(lane)))
    message = f'{counted(len(lanes), "lane")} {fault}: {names}; allow a pivot, or remove the lane'
    return Finding('warning', kind, message, as_points((begins + 3 * ends) / 4), edges=tuple(lanes))
