"""What a client may name: the `places` topic, and what a reload has changed of it."""

import json
import math
from collections.abc import Iterator

from ...common.geometry import Point
from ...common.phrases import counted
from ...roadmap import Roadmap
from .route_message import numbers_of

_MOVED = 0.001  # m
_MOST_LISTED = 500


def places_json(roadmap: Roadmap) -> str:
    """Return each vertex, and each station once for every vertex that serves it."""
    numbers = numbers_of(roadmap).vertices

    def entry(name: str, kind: str, vertex: int) -> str:
        x, y = roadmap.position(vertex)
        pose = {'x': x, 'y': y, 'yaw': roadmap.yaws.get(vertex)}
        place: dict[str, object] = {'name': name, 'kind': kind, 'vertex': roadmap.ids[vertex]}
        place['level'] = roadmap.level_of(vertex)
        return json.dumps({**place, 'number': numbers[vertex], 'pose': pose})

    # One at a time, since writing a large roadmap whole would hold up every other thread.
    entries = [entry(name, 'vertex', vertex) for vertex, name in enumerate(roadmap.ids)]
    for name, ids in roadmap.stations.items():
        entries += [entry(name, 'station', roadmap.index[each]) for each in ids]
    return f'{{"frame_id": {json.dumps(roadmap.frame_id)}, "places": [{", ".join(entries)}]}}'


def changes_between(old: Roadmap, new: Roadmap) -> list[str]:
    """Return a sentence for each kind of change that a client has to know of."""
    before, after = _positions(old), _positions(new)
    moved = [name for name in after if name in before and _has_moved(before[name], after[name])]
    names = {
        'added': [name for name in after if name not in before],
        'removed': [name for name in before if name not in after],
        'moved': moved,
    }
    changes = [
        f'{verb} {counted(len(each), "place")}: {_listed(list(map(repr, each)))}'
        for verb, each in names.items()
        if each
    ]
    for (kind, was), (_, now) in zip(list(_meanings(old)), _meanings(new), strict=True):
        if others := [n for n in sorted(was.keys() & now.keys()) if was[n].isdisjoint(now[n])]:
            listed = _listed([f'{n} (was {min(was[n])!r}, is {min(now[n])!r})' for n in others])
            changes.append(
                f'{kind} numbers mean something else, which `convert --fix-numbers` prevents: '
                + listed
            )
    return changes


def _positions(roadmap: Roadmap) -> dict[str, list[Point]]:
    places = {**roadmap.stations, **{name: (name,) for name in roadmap.ids}}
    return {
        name: sorted(roadmap.position(roadmap.index[each]) for each in ids)
        for name, ids in places.items()
    }


def _has_moved(old: list[Point], new: list[Point]) -> bool:
    return len(old) != len(new) or max(map(math.dist, old, new)) > _MOVED


def _meanings(roadmap: Roadmap) -> Iterator[tuple[str, dict[int, set[str]]]]:
    numbers = numbers_of(roadmap)
    yield 'vertex', {n: {name} for n, name in zip(numbers.vertices, roadmap.ids, strict=True)}
    edges: dict[int, set[str]] = {}
    for edge, number in enumerate(numbers.edges):
        edges.setdefault(number, set()).add(roadmap.edge_name(edge))
    yield 'edge', edges


def _listed(items: list[str]) -> str:
    rest = len(items) - _MOST_LISTED
    return ', '.join(items[:_MOST_LISTED]) + f' and {rest} more' * (rest > 0)
