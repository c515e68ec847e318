"""Tells a file's format from its content."""

from . import lif, native, nav2, opentcs, other_files, rmf
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection
from .syntax.report import quote
from .syntax.xml_tree import XmlDocument


def read(root: Entry, selection: Selection) -> RoadmapBuilder:
    """Read the file with its format's reader."""
    if isinstance(root.value, XmlDocument):
        if not root.has('model'):
            root.report.refuse(other_files.describe(root))
        _warn_of_unused('an openTCS model', selection, root)
        return opentcs.read(root['model'])
    if root.has('vertices') and root.has('edges'):
        _warn_of_unused('our YAML', selection, root)
        return native.read(root)
    if root.has('features'):
        _warn_of_unused('Nav2 GeoJSON', selection, root)
        return nav2.read(root)
    if root.has('layouts') or root.has('metaInformation'):
        return lif.read(root, selection)
    if root.has('levels'):
        _warn_of_unused('an Open-RMF graph', Selection(None, selection.vehicle_type), root)
        return rmf.read(root, selection)
    return root.report.refuse(other_files.describe(root))


def _warn_of_unused(format_name: str, selection: Selection, root: Entry) -> None:
    for option, choice in selection._asdict().items():
        if choice:
            root.warn(f'{option} {quote(choice)} is not used, since {format_name} has none')
