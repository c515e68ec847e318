"""What the planner node reports on /diagnostics of its roadmap and its closures."""

from collections.abc import Iterable

from ..runtime.diagnostics import ERROR, OK, WARN, Health
from .active_roadmap import ActiveRoadmap

_MOST_NAMES = 50


def roadmap_health(active: ActiveRoadmap, state: str) -> Health:
    """Judge the roadmap in use, and the last load."""
    if not (roadmap := active.roadmap):
        level = ERROR if active.load_error else WARN
        return Health(level, active.load_error or 'not loaded', (('state', state),))
    values = (
        ('state', state),
        ('file', active.file),
        ('frame', roadmap.frame_id),
        ('vertices', roadmap.vertex_count),
        ('edges', roadmap.edge_count),
    )
    if fault := active.floors.fault(roadmap.frame_id):
        return Health(ERROR, fault, values)
    if active.load_error:
        return Health(WARN, f'the last reload failed: {active.load_error}', values)
    return Health(OK, f'{roadmap.vertex_count} vertices, {state}', values)


def closures_health(active: ActiveRoadmap) -> Health:
    """List the closed and the slow edges."""
    closed, slow = active.traffic.closed, active.traffic.travel_times
    values = ('closed', _first_few(closed)), ('slow', _first_few(slow))
    return Health(OK, f'{len(closed)} closed, {len(slow)} slow', values)


def _first_few(names: Iterable[str]) -> str:
    names = sorted(names)
    return ', '.join(names[:_MOST_NAMES]) + ', ...' * (len(names) > _MOST_NAMES)
