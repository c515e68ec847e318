"""VDMA's Layout Interchange Format, version 1."""

import re
from collections.abc import Iterable, Iterator

from ..roadmap import Vertex
from . import lif_edges
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection, choose
from .syntax.report import quote

_NODE_RULES = 'vehicleTypeNodeProperties'
_EDGE_RULES = 'vehicleTypeEdgeProperties'
_UNUSED_NODE_RULES = {
    'theta': "a node's heading ('theta') is not kept to; ask for it as the goal's yaw",
    'actions': lif_edges.ACTIONS,
}


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read what one vehicle type may use on one level."""
    _check_version(root)
    layouts = list(root['layouts'].items())
    level, vehicle_type = _select(root, layouts, selection)

    builder = RoadmapBuilder()
    for node in _each('nodes', layouts):  # ids are unique over the whole file
        builder.declare(node['nodeId'].text(), node['nodeId'])
    usable = _read_nodes(level, vehicle_type, builder)
    on_level = {node['nodeId'].text() for node in _each('nodes', level)}
    for edge in _each('edges', layouts):
        if rules := _rules(edge, _EDGE_RULES, vehicle_type):
            start, end = (builder.find_vertex(edge[key]) for key in ('startNodeId', 'endNodeId'))
            if start in usable and end in usable:
                builder.edges += lif_edges.read(edge, rules, usable[start], usable[end])
            elif start in on_level and end in on_level:
                edge.warn('left out edges at a node that is closed to this vehicle type')
            elif start in on_level or end in on_level:
                edge.warn('left out edges between this level and another')
    _read_stations(layouts, usable, on_level, builder)
    if not usable:
        root.report.raise_problems()
        root.report.refuse(f'no node on this level is open to vehicle type {quote(vehicle_type)}')
    return builder


def _check_version(root: Entry) -> None:
    version = root['metaInformation']['lifVersion'].optional_text() or ''
    major = re.match(r'\D*(\d+)', version)
    if major and int(major[1]) > 1:
        root.report.refuse(f'LIF version {quote(version)} cannot be read; export it as LIF 1.0')
    if root.has('origins'):
        root.report.refuse("'origins' belongs to LIF version 2; export the file as LIF 1.0")


def _select(root: Entry, layouts: list[Entry], selection: Selection) -> tuple[list[Entry], str]:
    """Return the layouts of the chosen level, and the chosen vehicle type."""
    levels: dict[str, list[Entry]] = {}
    for layout in layouts:
        layout.check_keys(('nodes', 'edges', 'stations', 'layoutLevelId'), typos_only=True)
        name = layout['layoutLevelId'] if layout['layoutLevelId'].is_set else layout['layoutId']
        levels.setdefault(name.optional_text() or str(layout.key), []).append(layout)
    if selection.level and selection.level not in levels:
        for layout in layouts:
            if layout['layoutId'].value == selection.level:
                levels.setdefault(selection.level, []).append(layout)
    vehicle_types = dict.fromkeys(
        rules['vehicleTypeId'].text()
        for kind, key in (('nodes', _NODE_RULES), ('edges', _EDGE_RULES))
        for rules in _each(key, _each(kind, layouts))
    )
    if not any(_each('nodes', layouts)):
        root['layouts'].problem('no layout has any nodes')
    elif not vehicle_types:
        root['layouts'].problem(f'no vehicle may use any node, since none has {_NODE_RULES!r}')
    root.report.raise_problems()
    level = choose('level', selection.level, levels, root.report)
    vehicle_type = choose('vehicle_type', selection.vehicle_type, vehicle_types, root.report)
    root.report.raise_problems()
    return levels[level], vehicle_type


def _read_nodes(
    level: list[Entry], vehicle_type: str, builder: RoadmapBuilder
) -> dict[str, Vertex]:
    first_map = None
    for node in _each('nodes', level):
        if rules := _rules(node, _NODE_RULES, vehicle_type):
            position = node['nodePosition']
            builder.add_vertex(node['nodeId'].text(), position['x'], position['y'])
            rules.warn_of(_UNUSED_NODE_RULES)
            if node['mapId'].is_set:
                first_map = first_map or node['mapId'].text()
                if node['mapId'].text() != first_map:
                    node['mapId'].warn("nodes with another 'mapId' are taken to be on one floor")
    return builder.vertices


def _read_stations(
    layouts: list[Entry], usable: dict[str, Vertex], on_level: set[str], builder: RoadmapBuilder
) -> None:
    seen: dict[str, Entry] = {}
    for station in _each('stations', layouts):
        name = station['stationId']
        if seen.setdefault(name.text(), name) is not name:
            name.problem(f'{quote(name.text())} is already used at', seen[name.text()])
        listed = station['interactionNodeIds'].items(keep_empty=True)  # 'None' may be an id
        nodes = [
            builder.find_vertex(node) for node in listed if node.is_set or builder.declares(node)
        ]
        if serving := [node for node in nodes if node in usable]:
            builder.add_station(name, serving)
        elif not nodes or on_level.intersection(nodes):
            station.warn('left out stations with no node that this vehicle type may use')


def _each(key: str, parents: Iterable[Entry]) -> Iterator[Entry]:
    for parent in parents:
        yield from parent[key].items()


def _rules(entry: Entry, key: str, vehicle_type: str) -> Entry | None:
    """Return a node's or an edge's rules for the vehicle type; with none it is closed."""
    listed = list(entry[key].items())
    if not listed:
        entry.warn(f'left out entries with no {key!r}, which closes them to every vehicle')
    found = [rules for rules in listed if rules['vehicleTypeId'].text() == vehicle_type]
    if len(found) > 1:
        found[1].problem(f'vehicle type {quote(vehicle_type)} already has rules at', found[0])
    return found[0] if found else None
