"""openTCS's blocks and peripheral operations: holds with `use_holds`, and else warnings."""

from collections import defaultdict

from ..roadmap import Edge
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection

_BLOCK = "a 'block' is not kept to; leave traffic between AGVs to the fleet manager"
_OPERATION = "a 'peripheralOperation' is not run, and its time is not counted"


class Holds:
    """Adds each path's edges to the roadmap, with their holds."""

    def __init__(self, model: Entry, selection: Selection, builder: RoadmapBuilder) -> None:
        self._model, self._selection, self._builder = model, selection, builder
        self._after_movement: list[tuple[Edge, str]] = []

    def add_path(self, path: Entry, edges: list[Edge]) -> None:
        """Add them. An operation that must complete is waited for before them, or after."""
        for operation in path['peripheralOperation'].items() if edges else ():
            if not (self._selection.use_holds and operation['completionRequired'].flag()):
                operation.warn(_OPERATION)
            elif operation['executionTrigger'].value == 'AFTER_MOVEMENT':
                ends = path['sourcePoint'].text(), path['destinationPoint'].text()
                location = operation['locationName'].text()
                self._after_movement += [(e, location) for e in edges if e.target in ends]
            else:
                location = operation['locationName'].text()
                edges = [edge.held_by(location, self._selection.door_time) for edge in edges]
        self._builder.edges += edges

    def finish(self) -> None:
        """Hold the edges that follow an operation, and those of each block for one vehicle."""
        edges, blocks = self._builder.edges, defaultdict(list)
        for block in self._model['block'].items():
            is_shared = block['type'].value == 'SAME_DIRECTION_ONLY'
            if is_shared or not self._selection.use_holds:
                block.warn(_BLOCK)
                continue
            for member in block['member'].items():
                blocks[member['name'].text()].append(block['name'].text())
        locations = defaultdict(list)
        for edge, location in self._after_movement:
            locations[edge.target].append(location)
        for n, edge in enumerate(edges if blocks or locations else ()):
            for name in blocks.get(edge.id or '', ()):
                edges[n] = edges[n].held_by(name)
            for name in locations.get(edge.source, ()):
                edges[n] = edges[n].held_by(name, self._selection.door_time)
        self._builder.hold_edges_into(blocks)
