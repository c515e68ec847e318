"""Which of a LIF file's layouts make one floor."""

from .entry import Entry
from .roadmap_builder import Selection, choose_level


def select_levels(layouts: list[Entry], selection: Selection) -> dict[str | None, list[Entry]]:
    """Return the layouts of each level to read, or report why not. One alone has no name."""
    wanted = selection.level
    levels: dict[str, list[Entry]] = {}
    for layout in layouts:
        if layout['layoutLevelId'].is_set:
            levels.setdefault(layout['layoutLevelId'].text(), []).append(layout)
    for floor in _floors([layout for layout in layouts if not layout['layoutLevelId'].is_set]):
        levels.setdefault('+'.join(dict.fromkeys(map(_name, floor))), []).extend(floor)
    if wanted and wanted not in levels:
        for layout in layouts:
            if _name(layout) == wanted:
                levels.setdefault(wanted, []).append(layout)
    filled = [name for name, level in levels.items() if any(map(_has_nodes, level))]
    if selection.is_whole and len(filled) > 1:
        return {name: levels[name] for name in filled}
    return {None: levels.get(choose_level(wanted, levels, filled, layouts[0].report), [])}


def _name(layout: Entry) -> str:
    return layout['layoutId'].optional_text() or str(layout.key)


def _has_nodes(layout: Entry) -> bool:
    return any(layout['nodes'].items())


def _floors(layouts: list[Entry]) -> list[list[Entry]]:
    """Group the layouts that an edge joins, or that share a map."""
    if len(layouts) < 2:
        return [layouts] * len(layouts)
    floor_of = list(range(len(layouts)))
    first_user: dict[tuple[str, str], int] = {}
    for index, layout in enumerate(layouts):
        met = {floor_of[first_user.setdefault(name, index)] for name in _nodes_and_maps(layout)}
        floor_of = [index if floor in met else floor for floor in floor_of]
    floors: dict[int, list[Entry]] = {}
    for floor, layout in zip(floor_of, layouts, strict=True):
        floors.setdefault(floor, []).append(layout)
    return list(floors.values())


def _nodes_and_maps(layout: Entry) -> set[tuple[str, str]]:
    nodes = list(layout['nodes'].items())
    ends = [edge[key] for edge in layout['edges'].items() for key in ('startNodeId', 'endNodeId')]
    ids = [node['nodeId'] for node in nodes] + ends
    maps = {('map', node['mapId'].text()) for node in nodes if node['mapId'].is_set}
    return maps | {('node', each.value) for each in ids if isinstance(each.value, str)}
