"""Chooses the lanes for a floor with no places: serve it all, join that up, and thin it out."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..common.geometry import Ints, Mask
from ..errors import RoadmapError
from .clearance import Clearance
from .corners import Bar
from .coverage import Coverage
from .mesh import Mesh
from .selection import Lane, Selection, lanes_of

_HALL, _NOOK = 4.0, 0.5  # m² that a lane must serve: at first, and in the end
_SPUR = 2.0  # m; a nook that needs less lane than this needs just a lane that leads there
_LONG = 12.0  # m; trips also begin in the middle of a longer lane
_GAP = 4.5  # m
_DETOUR = 6.5  # m; a lane that saves less, and serves no floor, is clutter


def serve_floor(mesh: Mesh, clearance: Clearance, bar: Bar) -> tuple[Mask, Ints]:
    """Return the pieces that serve the largest floor, and the turns that trips take."""
    parts = mesh.parts()
    coverage = Coverage(mesh, clearance, parts == np.bincount(parts, mesh.lengths).argmax())
    best, used = None, np.zeros(len(mesh.lines), bool)
    nodes: set[int] = set()
    for least, rounds in (min(_HALL, clearance.area / 20), 3), (_NOOK, 1):
        stretches = coverage.more(used, least)
        cores = [_core(mesh, pieces) for pieces in stretches]
        for core in cores:
            length = mesh.lengths[core].sum()
            nodes.add(mesh.tips[core[0], 0])
            if length > _SPUR or not best:
                used[core] = True
                nodes.add(mesh.tips[core[-1], 1])
            if length > _LONG:
                nodes.add(mesh.tips[core[len(core) // 2], 0])
        if stretches:
            _close_loops(mesh, used)
            terminals = [dict.fromkeys(mesh.leaving[node], 0.0) for node in sorted(nodes)]
            best = Selection(mesh, terminals, (), used).best(bar, rounds)
            used = best.used.copy()
        degrees = np.bincount(mesh.tips[used].ravel(), minlength=len(mesh.points))
        for pieces, core in zip(stretches, cores, strict=True):
            used[pieces[pieces < core[0]]] |= used[core[0]] and degrees[mesh.tips[core[0], 0]] == 1
            used[pieces[pieces > core[-1]]] |= (
                used[core[-1]] and degrees[mesh.tips[core[-1], 1]] == 1
            )
    if not best:
        raise RoadmapError('the map has no floor on which this AGV can drive and turn round')
    _close_loops(mesh, used)
    while _thin_out(mesh, coverage, used):
        pass
    return used, best.turns


def _core(mesh: Mesh, pieces: Ints) -> Ints:
    """Leave out a stretch's ends, to make room for the lanes that join it. Dead ends grow back."""
    after = np.cumsum(mesh.lengths[pieces])
    begins, ends = mesh.can_turn[mesh.tips[pieces]].T
    begins &= after - mesh.lengths[pieces] <= min(_SPUR, after[-1] / 4)
    ends &= after >= after[-1] - min(_SPUR, after[-1] / 4)
    return pieces[np.flatnonzero(begins)[-1] : ends.argmax() + 1]


def _close_loops(mesh: Mesh, used: Mask) -> None:
    """Lead each dead end straight on, if a lane that it can turn onto is near."""
    degrees = np.bincount(mesh.tips[used].ravel(), minlength=len(mesh.points))
    for piece, side in np.argwhere(used[:, np.newaxis] & (degrees[mesh.tips] == 1)).tolist():
        line = np.flatnonzero(mesh.lines == mesh.lines[piece])
        ahead = line[line > piece] if side else line[line < piece][::-1]
        ahead = ahead[np.cumsum(mesh.lengths[ahead]) <= _GAP]
        meets = np.flatnonzero(degrees[nodes := mesh.tips[ahead, side]])
        if len(meets) and mesh.can_turn[nodes[meets[0]]]:
            used[ahead[: meets[0] + 1]] = True


def _thin_out(mesh: Mesh, coverage: Coverage, used: Mask) -> bool:
    """Drop the needless lanes at the ends of straight runs, and say whether there were any."""
    served, count = coverage.area(used), used.sum()
    for lane in sorted(lanes_of(mesh, used, ()), key=lambda each: mesh.lengths[each.pieces].sum()):
        beyond = np.array([lane.pieces[0] - 1, lane.pieces[-1] + 1]) % len(used)
        goes_on = used[beyond] & (mesh.lines[beyond] == mesh.lines[lane.pieces[0]])
        if not goes_on.all():
            used[lane.pieces] = False
            rest = coverage.area(used)
            if served - rest < _NOOK and _is_spare(mesh, used, lane):
                served = rest
            else:
                used[lane.pieces] = True
    return bool(used.sum() < count)


def _is_spare(mesh: Mesh, used: Mask, lane: Lane) -> bool:
    """Say whether the others can do without this lane: it is a dead end, or has a short detour."""
    firsts, lasts = ([move for move in mesh.leaving[end] if used[move // 2]] for end in lane[:2])
    if not (firsts or lasts) or not mesh.can_turn[[lane.first, lane.last]].all():
        return False
    if not (firsts and lasts):
        return True
    if min(len(firsts), len(lasts)) == 1:  # which would be left as a dead end
        return False
    links = used[mesh.before // 2] & used[mesh.after // 2]
    before, after = mesh.before[links], mesh.after[links]
    graph = csr_matrix((mesh.lengths[after // 2], (before, after)), (len(mesh.tails),) * 2)
    most = mesh.lengths[lane.pieces].sum() + _DETOUR
    metres = dijkstra(graph, indices=firsts, min_only=True, limit=most)
    return bool(np.isfinite(metres[np.array(lasts) ^ 1]).any())
