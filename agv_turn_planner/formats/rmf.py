"""Open-RMF's navigation graphs."""

import math

from ..roadmap import Drive, Edge
from .entry import Entry
from .rmf_holds import LANE_HOLDS, Holds
from .roadmap_builder import RoadmapBuilder, Selection, choose_level, read_speed
from .syntax.report import quote
from .syntax.tree import DECIMAL_COMMA

_BUILDING_KEYS = ('walls', 'drawing', 'floors', 'measurements', 'elevation')
_DRIVES = {'forward': Drive.FORWARD, 'backward': Drive.BACKWARD}
_UNUSED_LANE_OPTIONS = {
    'dock_name': "docking ('dock_name') is not counted; its lane is driven like any other",
    'demo_mock_lift_name': "the wait at a mock lift ('demo_mock_lift_name') is not counted",
    **{
        key: f"VDA 5050's {key!r} on a lane is not used, as in RMF"
        for key in ('maxSpeed', 'maxRotationSpeed', 'rotationAllowed', 'trajectory')
    },
}
_TWO_WAY_KEYS = ('bidirectional', 'is_bidirectional')
_LANE_KEYS = (
    *LANE_HOLDS,
    *_UNUSED_LANE_OPTIONS,
    'speed_limit',
    'orientation_constraint',
    *_TWO_WAY_KEYS,
    'undock_name',
)
_ADVICE = "a lane is one-way, and its rules are 'speed_limit' (m/s) and 'orientation_constraint'"


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read one level of a nav graph, or with `use_holds` all of them."""
    levels = {name.text(): level for name, level in root['levels'].members()}
    if any(map(_is_drawing, levels.values())):
        root.report.refuse(
            'this is an Open-RMF building file, not a nav graph; convert it with '
            "'ros2 run rmf_building_map_tools building_map_generator nav FILE OUT_FOLDER' "
            'and load OUT_FOLDER/0.yaml'
        )
    if not levels:
        root['levels'].expect("a mapping of each level's name to its vertices and lanes")
        root.report.raise_problems()
    filled = [name for name, level in levels.items() if not _is_empty(level)]
    if not (selection.is_whole and len(filled) > 1):
        filled = [choose_level(selection.level, levels, filled, root.report)]
        if filled[0] not in levels:
            root.report.raise_problems()

    builder = RoadmapBuilder()
    holds = Holds(selection, builder)
    for name in filled:
        levels[name].check_keys(('vertices', 'lanes'), typos_only=True)
    listed = {name: _listed(levels[name]['vertices']) for name in filled}
    taken = {vertex[3]['name'].optional_text() for level in listed.values() for vertex in level}
    for name in filled:
        holds.level = name
        ids = _read_vertices(listed[name], name if len(filled) > 1 else None, taken, holds, builder)
        if ids:  # or every lane would be reported too
            _read_lanes(levels[name]['lanes'], ids, holds, builder)
    holds.finish(root['lifts'])
    return builder


def _is_empty(level: Entry) -> bool:
    """A fleet's graph lists every level of the building, also those that it never visits."""
    return not any(field.value for _, field in level.members())


def _is_drawing(level: Entry) -> bool:
    first = next(level['vertices'].items(), None)
    match first and first.value:
        case [_, _, str(), name, *_] if not isinstance(name, dict) and not _is_digits(name):
            return True  # x, y, z and a name
        case [_, _, dict()]:
            return False
    return any(map(level.has, _BUILDING_KEYS))


def _is_digits(value: object) -> bool:
    return isinstance(value, str) and value.isdigit()


def _listed(vertices: Entry) -> list[tuple[Entry, Entry, Entry, Entry]]:
    """Return each vertex with its x, y and options."""
    entries = list(vertices.items(keep_empty=True))  # an empty one would shift all after it
    while entries and not entries[-1].is_set:
        entries.pop()
    return [(entry, *_split(entry, '[x, y, {options}]')) for entry in entries]


def _read_vertices(
    vertices: list[tuple[Entry, Entry, Entry, Entry]],
    level: str | None,
    taken: set[str | None],
    holds: Holds,
    builder: RoadmapBuilder,
) -> list[str]:
    """Return the ids in the order that lanes count them."""
    ids, prefix = [], f'{level}/' if level else ''
    for index, (entry, x, y, options) in enumerate(vertices):
        name = options['name'].optional_text()
        vertex_id = name or f'{prefix}{index}'
        if not name and vertex_id in taken:
            vertex_id = f'{prefix}#{index}'
            entry.warn(
                "a vertex with no name has '#' before its number, since that is another's name"
            )
        builder.add_vertex(builder.declare(vertex_id, options['name']), x, y, level=level)
        ids.append(vertex_id)
        holds.read_vertex(vertex_id, options)
    return ids


def _read_lanes(listed: Entry, ids: list[str], holds: Holds, builder: RoadmapBuilder) -> None:
    marked_two_way = []
    for lane in listed.items():
        start, end, options = _split(lane, '[from, to, {options}]')
        options.check_edge_keys(_LANE_KEYS, _ADVICE)
        limit = read_speed(options['speed_limit'], zero_means=math.inf)
        drive = options['orientation_constraint'].choice(_DRIVES, Drive.EITHER)
        edge = Edge(_vertex_id(start, ids), _vertex_id(end, ids), max_speed=limit, drive=drive)
        builder.edges.append(holds.of_lane(edge, options))
        options.warn_of(_UNUSED_LANE_OPTIONS)
        for key in options.present(_TWO_WAY_KEYS):
            if options[key].flag():
                marked_two_way.append((lane, edge))
                break
    pairs = {(edge.source, edge.target) for edge in builder.edges} if marked_two_way else set()
    for lane, edge in marked_two_way:
        if (edge.target, edge.source) not in pairs:
            lane.warn(
                "a lane marked 'bidirectional' stays one-way, as in RMF; list the way back too"
            )


def _split(entry: Entry, shape: str) -> tuple[Entry, Entry, Entry]:
    """Return the two values of a vertex or a lane, and its options."""
    values = entry.value if isinstance(entry.value, list) else []
    if len(values) > 3 or (len(values) == 3 and _is_digits(values[2])):
        entry.problem(f'should be {shape}, but has more values; {DECIMAL_COMMA}')
    elif len(values) < 2:
        entry.expect(shape)
    first, second, options, *_ = *values, None, None, None
    report = entry.report
    return (
        Entry(first, report, entry, 0),
        Entry(second, report, entry, 1),
        Entry(options, report, entry, 2),
    )


def _vertex_id(entry: Entry, ids: list[str]) -> str:
    index = entry.whole_number()
    if not 0 <= index < len(ids):
        entry.problem(
            f"there is no vertex {quote(str(index))}; this level's are 0 to {len(ids) - 1}"
        )
        return ''
    return ids[index]
