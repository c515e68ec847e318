"""Tells a file's format from its content, and what it is instead if it is no roadmap."""

from . import lif, native, nav2, rmf
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection
from .syntax.report import quote

_FORMATS = (
    "a roadmap has the top-level keys 'vertices' and 'edges' (our YAML), 'features' (Nav2 "
    "GeoJSON), 'levels' (Open-RMF) or 'layouts' (LIF)"
)


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read the file with its format's reader."""
    if root.has('vertices') and root.has('edges'):
        reader, name = native.read, 'our YAML'
    elif root.has('features'):
        reader, name = nav2.read, 'Nav2 GeoJSON'
    elif root.has('layouts') or root.has('metaInformation'):
        return lif.read(root, selection)
    elif root.has('levels'):
        _warn_of_unused('an Open-RMF graph', Selection(None, selection.vehicle_type), root)
        return rmf.read(root, selection)
    else:
        root.report.refuse(_what_it_is(root))
    _warn_of_unused(name, selection, root)
    return reader(root)


def _warn_of_unused(format_name: str, selection: Selection, root: Entry) -> None:
    for option, choice in selection._asdict().items():
        if choice:
            root.warn(f'{option} {quote(choice)} is not used, since {format_name} has none')


def _what_it_is(root: Entry) -> str:
    if not root.value:
        return 'the file is empty'
    if isinstance(root.value, str) and 'git-lfs' in root.value[:40]:
        return "this is a Git LFS pointer, not the file itself; run 'git lfs pull'"
    if not isinstance(root.value, dict):
        return f'this is not a roadmap; {_FORMATS}'
    if root.has('image') and root.has('resolution'):
        return f"this is an occupancy map's YAML, for Nav2's map server; {_FORMATS}"
    if _holds_parameters(root):
        return "this is a ROS parameter file; give the file that its 'roadmap' parameter names"
    keys = ', '.join(quote(key) for key in list(root.value)[:10])
    for present, absent in (('vertices', 'edges'), ('edges', 'vertices')):
        if root.has(present):
            return (
                f'there is no top-level key {absent!r}{root[absent].misspelling()}, only {keys}; '
                'check spelling and indent, and that the file is whole'
            )
    return f'this is not a roadmap; {_FORMATS}, but this file has {keys}'


def _holds_parameters(root: Entry) -> bool:
    mappings = [root.value]
    for mapping in mappings:  # node names may nest in namespaces
        if 'ros__parameters' in mapping:
            return True
        mappings += [value for value in mapping.values() if isinstance(value, dict)]
    return False
