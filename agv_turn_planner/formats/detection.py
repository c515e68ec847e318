"""Tells a file's format from its content, or says what the file is if not a roadmap."""

import re

from . import lif, native, nav2, opentcs, rmf
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection
from .syntax.report import Report, quote
from .syntax.xml_tree import XmlDocument

_KEYS = (
    "a roadmap is an openTCS model, or has the top-level keys 'vertices' and 'edges' (our YAML), "
    "'features' (Nav2 GeoJSON), 'levels' (Open-RMF) or 'layouts' (LIF)"
)
_FORMATS = 'a roadmap is our YAML, Nav2 GeoJSON, an Open-RMF nav graph, LIF or an openTCS model'
_CONVERT = "which cannot be read; write its {} as the 'vertices' and 'edges' of our YAML"

_BY_START = {
    r'version https://git-lfs': "a Git LFS pointer, not the file itself; run 'git lfs pull'",
    r'type octile\s+height': 'a Moving AI grid map, ' + _CONVERT.format('free cells and moves'),
    r'(?i)\s*<(!doctype\s+)?html\b': 'a web page, not the file itself; download the raw file',
}
_SEER = 'a SEER Robokit map (.smap), ' + _CONVERT.format('points and curves')
_TMAP = 'a topological_navigation map ({}), ' + _CONVERT.format('nodes and their edges')
_BY_KEYS = {
    ('image', 'resolution'): (
        f'a Nav2 map.yaml: an occupancy map for the map server, with no lanes; {_FORMATS}'
    ),
    ('advancedPointList',): _SEER,
    ('advancedCurveList',): _SEER,
    ('normalPosList',): _SEER,
    ('nodes', 'pointset'): _TMAP.format('tmap2'),
    ('nodes', 'metric_map'): _TMAP.format('tmap2'),
    ('orderId', 'nodes'): "a VDA 5050 order, which holds one trip; export the site's layout as LIF",
    ('headerId', 'serialNumber'): "a VDA 5050 message; export the site's layout as LIF",
    ('rmf_fleet',): "an Open-RMF fleet adapter's configuration; give the fleet's nav graph",
}
_BY_ROOT_ELEMENT = {
    'robot': 'a URDF, which describes a robot',
    'sdf': 'an SDF file, which describes a simulated world or model',
    'launch': 'a ROS launch file',
    'package': "a ROS package's manifest",
    'osm': 'an OpenStreetMap or Lanelet2 map',
    'graphml': 'a GraphML graph',
}


def refuse_by_start(text: str, report: Report) -> None:
    """Refuse a text that its first words give away, and that a parser would only stumble on."""
    for start, what in _BY_START.items():
        if re.match(start, text):
            report.refuse(f'this is {what}')


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read the file with its format's reader."""
    if isinstance(root.value, XmlDocument):
        if not root.has('model'):
            root.report.refuse(_describe(root))
        _warn_of_unused('an openTCS model', selection, root)
        return opentcs.read(root['model'], selection)
    if root.has('vertices') and root.has('edges'):
        builder = native.read(root, selection.level)
        unused = selection._replace(level=None) if builder.only_level is not None else selection
        _warn_of_unused('our YAML', unused, root)
        return builder
    if root.has('features'):
        _warn_of_unused('Nav2 GeoJSON', selection, root)
        return nav2.read(root)
    if root.has('layouts') or root.has('metaInformation'):
        return lif.read(root, selection)
    if root.has('levels'):
        _warn_of_unused('an Open-RMF graph', Selection(None, selection.vehicle_type), root)
        return rmf.read(root, selection)
    return root.report.refuse(_describe(root))


def _warn_of_unused(format_name: str, selection: Selection, root: Entry) -> None:
    for option, choice in ('level', selection.level), ('vehicle_type', selection.vehicle_type):
        if choice:
            root.warn(f'{option} {quote(choice)} is not used, since {format_name} has none')


def _describe(root: Entry) -> str:
    """Return the reason to refuse a parsed file that no reader takes."""
    if not root.value:
        return 'the file is empty'
    if what := _identify(root):
        return f'this is {what}'
    if not isinstance(root.value, dict):
        return f'this is not a roadmap; {_KEYS}'
    keys = ', '.join(quote(key) for key in list(root.value)[:10])
    for present, absent in (('vertices', 'edges'), ('edges', 'vertices')):
        if root.has(present):
            return (
                f'there is no top-level key {absent!r}{root[absent].misspelling()}, only {keys}; '
                'check spelling and indent, and that the file is whole'
            )
    return f'this is not a roadmap; {_KEYS}, but this file has {keys}'


def _identify(root: Entry) -> str | None:
    match root.value:
        case XmlDocument():
            [tag] = root.value
            unknown = f"XML whose root element is {quote(tag)}, not openTCS's 'model'"
            return f'{_BY_ROOT_ELEMENT.get(tag, unknown)}; {_FORMATS}'
        case [{'meta': _, 'node': _}, *_]:
            return _TMAP.format('tmap')
        case {'nodes': [{'meta': _, 'node': _}, *_]}:
            return _TMAP.format('tmap2')
        case {'header': {'mapType': _}}:
            return _SEER
        case dict() if _holds_parameters(root):
            return "a ROS parameter file; give the file that its 'roadmap' parameter names"
    return next((what for keys, what in _BY_KEYS.items() if all(map(root.has, keys))), None)


def _holds_parameters(root: Entry) -> bool:
    mappings = [root.value]
    for mapping in mappings:  # node names may nest in namespaces
        if 'ros__parameters' in mapping:
            return True
        mappings += [value for value in mapping.values() if isinstance(value, dict)]
    return False
