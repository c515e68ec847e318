"""A route's parts in JSON. The runs and stops are written for other readers, and not read back."""

import json
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from ..errors import InvalidRequestError
from .nurbs import Nurbs
from .room import FREE, Room
from .route_parts import Hold, Run, Segment, Stop, Wait, Waypoint, Zone
from .shapes import make_shape

VERSION = 1
_ROOMS = {name: Room.of(rule) for rule, name in enumerate(('none', 'cw', 'ccw', 'any'))}
_ROOM_NAMES = {room: name for name, room in _ROOMS.items()}
_SPEEDS = 'speed_limit', 'entry_speed', 'exit_speed'  # JSON has no infinity, so that is null
_LEAST = {0.0: ', 0 or more', math.ulp(0.0): ' above 0'}
_shape = lru_cache(maxsize=1024)(make_shape)  # each replan has the same curves


def written(
    waypoints: Sequence[Waypoint],
    segments: Sequence[Segment],
    rooms: Sequence[Room],
    caps: Sequence[float],
    zones: Sequence[Zone],
) -> dict[str, list[Any]]:
    """Return all that `read` needs of a route's parts."""
    places = zip(waypoints, rooms, caps, strict=True)
    return {
        'waypoints': [
            {**point._asdict(), 'room': _written_room(room), 'cap': cap if cap < math.inf else None}
            for point, room, cap in places
        ],
        'segments': [_written_segment(segment) for segment in segments],
        'zones': [{**zone._asdict(), 'room': _written_room(zone.room)} for zone in zones],
    }


def written_timetable(
    timetable: Sequence[tuple[float, Run | Stop]], waypoints: Sequence[Waypoint]
) -> dict[str, list[Any]]:
    """Return the runs and the stops."""
    runs, stops = [], []
    for start_time, step in timetable:
        entry = {**step._asdict(), 'start_time': start_time}
        if isinstance(step, Run):
            runs.append(entry)
        else:
            vertex = waypoints[step.waypoint].vertex
            stops.append({'vertex': vertex, **entry, 'room': _written_room(step.room)})
    return {'runs': runs, 'stops': stops}


def read(text: str | bytes, vehicle_type: Any) -> dict[str, Any]:
    """Return the fields of a Route. Raises InvalidRequestError."""
    try:
        document = json.loads(text)
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidRequestError(f'the route is not JSON: {error}') from None
    if (version := _fields(document, 'the route', ['version'])['version']) != VERSION:
        raise InvalidRequestError(f'the route has version {version}, and only {VERSION} is known')
    document = {'waits': [], 'holds': [], 'levels': [], 'load': None} | document
    fields = _fields(
        document, 'the route', ['travel_time', 'expansions', 'vehicle', 'levels', 'load']
    )
    fields['rooms'] = _each(document, 'waypoints', ['room'], lambda room: room)
    fields['caps'] = _each(document, 'waypoints', ['cap'], lambda cap: cap)
    for key, kind in (
        ('waypoints', Waypoint),
        ('segments', Segment),
        ('zones', Zone),
        ('waits', Wait),
        ('holds', Hold),
    ):
        fields[key] = _each(document, key, kind._fields, kind)
    count = len(fields['waypoints'])
    if not 0 < count == len(fields['segments']) or any(z.segment >= count for z in fields['zones']):
        raise InvalidRequestError(
            'the route needs a waypoint, a segment for each waypoint, and a segment for each zone'
        )
    if any(wait.waypoint >= count for wait in fields['waits']):
        raise InvalidRequestError('the route needs a waypoint for each wait')
    limits = {key: v for key, v in fields['vehicle'].items() if key in vehicle_type.__match_args__}
    try:
        return {**fields, 'vehicle': vehicle_type(**limits)}
    except ValueError as error:
        raise InvalidRequestError(f"the route's vehicle: {error}") from None


def _written_room(room: Room) -> str | dict[str, Any]:
    """A room is the name of its rule, or near walls an object of that and the barred headings."""
    rule = _ROOM_NAMES[room.between(FREE)]
    return {'rule': rule, 'barred': room.barred} if room.barred else rule


def _room(entry: Any) -> Room:
    if not isinstance(entry, dict):
        return _ROOMS[entry]
    barred = tuple((_number(first), _number(width, 0.0)) for first, width in entry['barred'])
    return _ROOMS[entry['rule']] & Room(barred=barred)


def _written_segment(segment: Segment) -> dict[str, Any]:
    entry = segment._asdict()
    if shape := segment.curve:
        nurbs = shape.nurbs and shape.nurbs._asdict()
        entry['curve'] = {'ends': (shape.begin, shape.end), 'radius': shape.radius, 'nurbs': nurbs}
    return entry | {key: None for key in _SPEEDS if entry[key] == math.inf}


def _each(document: Any, key: str, names: Sequence[str], kind: Any) -> tuple[Any, ...]:
    entries = enumerate(_fields(document, 'the route', [key])[key])
    return tuple(kind(**_fields(e, f"the route's {key}[{n}]", names)) for n, e in entries)


def _fields(entry: Any, where: str, names: Sequence[str]) -> dict[str, Any]:
    values = {}
    for name in names:
        if not isinstance(entry, dict) or name not in entry:
            raise InvalidRequestError(f'{where} must be an object that has {name!r}')
        try:
            values[name] = _READERS.get(name, _number)(entry[name])
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            cause = f': {error}' if isinstance(error, ValueError) else ''
            text = f'{where} cannot have {name} {json.dumps(entry[name]):.60}{cause}'
            raise InvalidRequestError(text) from None
    return values


def _number(value: Any, least: float = -math.inf) -> float:
    if type(value) not in (float, int) or not (math.isfinite(value) and value >= least):
        raise ValueError('it must be a finite number' + _LEAST.get(least, ''))
    return float(value)


def _of_type(*kinds: type) -> Callable[[Any], Any]:
    def reader(value: Any) -> Any:
        if type(value) not in kinds or (type(value) is int and value < 0):
            raise TypeError
        return value

    return reader


def _point(x: Any, y: Any) -> tuple[float, float]:
    return _number(x), _number(y)


def _curve(entry: Any) -> Any:
    def points(pairs: Any) -> Any:
        return tuple((_number(x), _number(y)) for x, y in pairs)

    if nurbs := entry['nurbs']:
        knots, weights = (tuple(map(_number, nurbs[key])) for key in ('knots', 'weights'))
        nurbs = Nurbs(points(nurbs['points']), nurbs['degree'], knots, weights)
    return _shape(*points(entry['ends']), _number(entry['radius']), nurbs)


# Any other field is a finite number.
_READERS: dict[str, Any] = {
    **dict.fromkeys(('version', 'expansions', 'segment', 'waypoint'), _of_type(int)),
    **dict.fromkeys(('is_pivot', 'backward'), _of_type(bool)),
    **dict.fromkeys(('waypoints', 'segments', 'zones', 'waits', 'holds'), _of_type(list)),
    **dict.fromkeys(('names', 'levels'), lambda v: tuple(map(_of_type(str), _of_type(list)(v)))),
    **dict.fromkeys(('kind', 'reason'), _of_type(str)),
    **dict.fromkeys(_SPEEDS, lambda speed: math.inf if speed is None else _number(speed, 0.0)),
    **dict.fromkeys(
        ('speed_limit', 'cap'), lambda v: math.inf if v is None else _number(v, math.ulp(0.0))
    ),
    'length': lambda length: _number(length, 0.0),
    'vehicle': _of_type(dict),
    **dict.fromkeys(('vertex', 'level', 'load'), _of_type(str, type(None))),
    'edge': _of_type(int, type(None)),
    'point': lambda point: None if point is None else _point(*point),
    'room': _room,
    'curve': lambda entry: None if entry is None else _curve(entry),
}
