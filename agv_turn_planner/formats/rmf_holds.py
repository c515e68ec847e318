"""Open-RMF's doors, lifts and mutex groups: holds with `use_holds`, and else warnings."""

import math
from collections import defaultdict
from itertools import permutations

from ..roadmap import MAX_RIDE_SHIFT, Edge
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, Selection
from .syntax.report import quote

_MUTEX = "'mutex' groups are not kept to; leave traffic between AGVs to the fleet manager"
_VERTEX_HOLDS = {
    'lift': "a vertex in a 'lift' is an ordinary vertex: routes stay on one level, with no wait",
    'mutex': _MUTEX,
}
LANE_HOLDS = {
    'door_name': "the wait at a door ('door_name') is not counted, and no door is opened",
    'mutex': _MUTEX,
}


class Holds:
    """Is shown each vertex and then each lane of one `level` after another."""

    def __init__(self, selection: Selection, builder: RoadmapBuilder) -> None:
        self.level = ''
        self._selection, self._builder = selection, builder
        self._lifts: dict[str, dict[str, Entry]] = defaultdict(dict)  # the vertices in each
        self._cabin_holds: dict[str, str] = {}
        self._mutexes: dict[str, list[str]] = {}

    def read_vertex(self, vertex_id: str, options: Entry) -> None:
        """Note the lift and the mutex group that a vertex is in."""
        if not self._selection.use_holds:
            options.warn_of(_VERTEX_HOLDS)
            options.warn_of_doors(tuple(_VERTEX_HOLDS))
            return
        options.warn_of_doors(('lift', 'lift_cabin') if _name(options['lift']) else ('lift',))
        if lift := _name(options['lift']):
            self._lifts[lift][vertex_id] = options['lift']
            self._cabin_holds[vertex_id] = f'{lift}@{self.level}'
        if mutex := _name(options['mutex']):
            self._mutexes[vertex_id] = [mutex]

    def of_lane(self, edge: Edge, options: Entry) -> Edge:
        """Return the edge with its holds. As in RMF, a lift's own door takes the place of any."""
        if not self._selection.use_holds:
            options.warn_of(LANE_HOLDS)
            return edge
        for end in filter(self._cabin_holds.__contains__, (edge.source, edge.target)):
            edge = edge.held_by(self._cabin_holds[end], self._selection.lift_time)
        if not edge.hold and (door := _name(options['door_name'])):
            edge = edge.held_by(door, self._selection.door_time)
        return edge.held_by(mutex) if (mutex := _name(options['mutex'])) else edge

    def finish(self, lifts: Entry) -> None:
        """Add a ride between every two levels of each lift, and the room in its cabin."""
        builder, vertices = self._builder, self._builder.vertices
        for lift, cabins in self._lifts.items():
            clearance = max(min(lifts[lift]['dims'].numbers(), default=0.0), 0.0) / 2
            for cabin in cabins:
                vertices[cabin] = vertices[cabin]._replace(clearance=clearance)
            for ride in (Edge(*ends) for ends in permutations(cabins, 2)):
                if vertices[ride.source].level == vertices[ride.target].level:
                    continue
                if math.dist(*builder.ends(ride)) > MAX_RIDE_SHIFT:
                    cabins[ride.target].warn(
                        f'left out rides between vertices over {MAX_RIDE_SHIFT:g} m apart',
                        f'lift {quote(lift)}',
                    )
                else:
                    name = self._cabin_holds[ride.target]
                    builder.edges.append(ride.held_by(name, self._selection.lift_time))
        builder.hold_edges_into(self._mutexes)


def _name(entry: Entry) -> str | None:
    return entry.text() if entry.is_set and entry.value else None
