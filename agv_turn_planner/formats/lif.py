"""VDMA's Layout Interchange Format, version 1."""

import re
from collections.abc import Iterable, Iterator

from ..common.phrases import as_known
from . import lif_edges
from .entry import FULL_TURN, Entry
from .headings import drop_uniform_yaws, warn_of_passed_yaws
from .lif_levels import select_levels
from .roadmap_builder import RoadmapBuilder, Selection, choose
from .syntax.report import quote

_NODE_RULES = 'vehicleTypeNodeProperties'
_EDGE_RULES = 'vehicleTypeEdgeProperties'
_RULES_MISSPELT = re.compile('(?i)type|propert')


class _VehicleRules:
    """Finds what a node or an edge says to the chosen vehicle type.

    In LIF, one that says nothing to a type is closed to it. Some editors never fill these rules
    in, and such a file means that all is open.
    """

    def __init__(self, root: Entry, layouts: list[Entry], wanted: str | None) -> None:
        node_types = _vehicle_types(_each('nodes', layouts), _NODE_RULES)
        edge_types = _vehicle_types(_each('edges', layouts), _EDGE_RULES)
        has_edges = any(_each('edges', layouts))
        self._open_edges = not edge_types and has_edges and _lack_rules(_each('edges', layouts))
        self._open_nodes = self._open_edges or (
            not node_types and _lack_rules(_each('nodes', layouts))
        )
        self.vehicle_type = ''
        if node_types or edge_types:
            self.vehicle_type = choose('vehicle_type', wanted, node_types | edge_types, root.report)
        elif not self._open_nodes:
            root['layouts'].problem(f'no vehicle may use any node, since none has {_NODE_RULES!r}')
        elif wanted:
            root.warn(f'vehicle_type {quote(wanted)} is not used, since the file names none')
        if self._open_edges:
            root.warn(
                f'no edge has {_EDGE_RULES!r}, so every edge is taken as open, with no limits, '
                'and so is every node that has no properties'
            )
        elif self._open_nodes:
            root.warn(f'no node has {_NODE_RULES!r}, so every node is taken as open')

    def of_node(self, node: Entry) -> Entry | None:
        """Return the node's rules, or None if it is closed."""
        return self._find(node, _NODE_RULES, self._open_nodes)

    def of_edge(self, edge: Entry) -> Entry | None:
        """Return the edge's rules, or None if it is closed."""
        return self._find(edge, _EDGE_RULES, self._open_edges)

    def _find(self, entry: Entry, key: str, is_open: bool) -> Entry | None:
        listed = list(entry[key].items())
        if not listed:
            if is_open and _lack_rules([entry]):
                return entry[key].with_value(None)
            entry.warn(f'left out entries with no {key!r}, which closes them to every vehicle')
        found = [rules for rules in listed if rules['vehicleTypeId'].text() == self.vehicle_type]
        if len(found) > 1:
            message = f'vehicle type {quote(self.vehicle_type)} already has rules at'
            found[1].problem(message, found[0])
        return found[0] if found else None


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read what one vehicle type may use on one level, or with `use_holds` on all."""
    _check_version(root)
    layouts = list(root['layouts'].items())
    for layout in layouts:
        layout.check_keys(('nodes', 'edges', 'stations', 'layoutLevelId'), typos_only=True)
    if not any(_each('nodes', layouts)):
        root['layouts'].problem('no layout has any nodes')
    root.report.raise_problems()
    levels = select_levels(layouts, selection)
    vehicle = _VehicleRules(root, layouts, selection.vehicle_type)
    root.report.raise_problems()

    builder = RoadmapBuilder()
    for node in _each('nodes', layouts):  # ids are unique over the whole file
        builder.declare(node['nodeId'].text(), node['nodeId'])
    thetas, turning = _read_nodes(levels, vehicle, builder), {}
    usable = set(builder.vertices)
    on_level = {
        node['nodeId'].text() for level in levels.values() for node in _each('nodes', level)
    }
    for edge in _each('edges', layouts):
        if rules := vehicle.of_edge(edge):
            start, end = (builder.find_vertex(edge[key]) for key in ('startNodeId', 'endNodeId'))
            if start in usable and end in usable:
                for part in lif_edges.read(edge, rules, start, end, builder):
                    if (
                        part.rotation_allowed
                        and rules['rotationAllowed'].is_set
                        and builder.is_link(part)
                    ):
                        turning[len(builder.edges)] = edge
                    if builder.vertices[start].level != builder.vertices[end].level:
                        part = part.held_by(part.id or f'{start}->{end}', selection.lift_time)
                    builder.edges.append(part)
            elif start in on_level and end in on_level:
                edge.warn('left out edges at a node that is closed to this vehicle type')
            elif start in on_level or end in on_level:
                edge.warn('left out edges between this level and another')
    lif_edges.allow_turns(turning, builder.edges)
    warn_of_passed_yaws(thetas, builder)
    _read_stations(layouts, usable, on_level, builder)
    if not usable:
        root.report.raise_problems()
        root.report.refuse(
            f'no node on this level is open to vehicle type {quote(vehicle.vehicle_type)}'
        )
    return builder


def _check_version(root: Entry) -> None:
    version = root['metaInformation']['lifVersion'].optional_text() or ''
    major = re.match(r'\D*(\d+)', version)
    if major and int(major[1]) > 1:
        root.report.refuse(f'LIF version {quote(version)} cannot be read; export it as LIF 1.0')
    if root.has('origins'):
        root.report.refuse("'origins' belongs to LIF version 2; export the file as LIF 1.0")


def _vehicle_types(entries: Iterable[Entry], key: str) -> dict[str, None]:
    return dict.fromkeys(rules['vehicleTypeId'].text() for rules in _each(key, entries))


def _lack_rules(entries: Iterable[Entry]) -> bool:
    """Tell whether there are truly no rules, as opposed to rules under a misspelt key."""
    return not any(
        _RULES_MISSPELT.search(str(field.key))
        and isinstance(field.value, list)
        and any(field.items())
        for entry in entries
        for _, field in entry.members()
    )


def _read_nodes(
    levels: dict[str | None, list[Entry]], vehicle: _VehicleRules, builder: RoadmapBuilder
) -> dict[str, Entry]:
    """Return the `theta` of each node that has one."""
    first_maps: dict[str | None, str] = {}
    thetas = {}
    for level, node in ((name, n) for name in levels for n in _each('nodes', levels[name])):
        if rules := vehicle.of_node(node):
            position, theta = node['nodePosition'], rules['theta']
            yaw = theta.number() if theta.is_number_set else None
            builder.add_vertex(
                node['nodeId'].text(), position['x'], position['y'], yaw=yaw, level=level
            )
            if yaw is not None:
                thetas[node['nodeId'].text()] = theta
            rules.warn_of({'actions': lif_edges.ACTIONS})
            node.warn_of_doors()
            rules.warn_of_doors()
            if node['mapId'].is_set:
                first_map = first_maps.setdefault(level, node['mapId'].text())
                if as_known(node['mapId'].text(), [first_map]) != first_map:
                    node['mapId'].warn("nodes with another 'mapId' are taken to be on one floor")
    if too_large := [theta for theta in thetas.values() if abs(theta.number()) > FULL_TURN]:
        too_large[0].warn("a 'theta' looks like degrees, not radians, so headings are left free")
        builder.drop_yaws()
    drop_uniform_yaws(thetas, builder)
    return thetas


def _read_stations(
    layouts: list[Entry], usable: set[str], on_level: set[str], builder: RoadmapBuilder
) -> None:
    for station in _each('stations', layouts):
        name = station['stationId']
        builder.declare_station(name)
        listed = station['interactionNodeIds'].items(keep_empty=True)  # 'None' may be an id
        nodes = [
            builder.find_vertex(node)
            for node in listed
            if node.is_set or builder.is_declared(node.value)
        ]
        if serving := [node for node in nodes if node in usable]:
            builder.add_station(name, serving)
        elif not nodes or on_level.intersection(nodes):
            station.warn('left out stations with no node that this vehicle type may use')


def _each(key: str, parents: Iterable[Entry]) -> Iterator[Entry]:
    for parent in parents:
        yield from parent[key].items()
