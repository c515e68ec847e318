"""Which place on the roadmap a goal or via point means."""

from ..common.geometry import MAX_COORDINATE, Point, format_point, wrap
from ..errors import GoalOutsideMapError, PlanningError
from ..search.network import Network
from ..search.states import Spot
from ..snapping import EXACT, Place, Snapping
from .lane_index import Foot, LaneIndex


class Snapper:
    """Matches positions to one roadmap, or to one level of it."""

    def __init__(self, network: Network, settings: Snapping, level: str | None = None) -> None:
        self.network, self.level = network, level
        self.settings = settings
        self.index = LaneIndex(network, level)
        drift = min(settings.lane_tolerance, settings.max_snap_distance)
        self.lane_reach = max(settings.position_tolerance, drift)  # m

    def spot(self, place: Place, role: str) -> Spot:
        """Return what a goal or via point means. Raises GoalOutsideMapError."""
        if isinstance(place, str):
            return self._at(self.network.roadmap.find_vertices(place))
        self.check_in_range(place, role, GoalOutsideMapError)
        if vertices := self.index.vertices_near(place, EXACT):
            point = self.network.roadmap.position(vertices[0])
        elif feet := self.index.lanes_near(place, EXACT):
            point = self.network.point_on(feet[0].place)
        elif vertices := self.index.vertices_near(place, self.settings.goal_snap_radius):
            point = self.network.roadmap.position(vertices[0])
        else:
            feet = self.lanes_in_reach(place, role, GoalOutsideMapError)
            point = self.network.point_on(feet[0].place)
        return self._everything_at(point)

    def lanes_in_reach(self, point: Point, role: str, error: type[PlanningError]) -> list[Foot]:
        """Return the lanes within max_snap_distance, nearest first; there is at least one."""
        feet = self.index.lanes_near(point, self.settings.max_snap_distance)
        if not feet:
            raise error(self._too_far(point, role))
        return feet

    def check_in_range(self, point: Point, role: str, error: type[PlanningError]) -> None:
        """Refuse a point so far out that measuring its distance would overflow."""
        if max(map(abs, point)) > 2 * MAX_COORDINATE:
            raise error(self._too_far(point, role))

    def _everything_at(self, point: Point) -> Spot:
        """Vertices may coincide, and lanes may cross or lie on top of each other.

        A vertex is meant sooner than a lane that runs over it, unless nothing leads to it.
        """
        vertices = self.index.vertices_near(point, EXACT)
        if self.network.lanes_leading_to(vertices):
            return self._at(vertices)
        passing = [
            place
            for _, place, _ in self.index.lanes_near(point, EXACT)
            if self.network.sources[place.lane] not in vertices
        ]
        return self._at(vertices)._replace(lane_points=tuple(passing))

    def _at(self, vertices: list[int]) -> Spot:
        yaws = self.network.roadmap.yaws
        return Spot(tuple(vertices), (), tuple((v, wrap(yaws[v])) for v in vertices if v in yaws))

    def _too_far(self, point: Point, role: str) -> str:
        roadmap = self.network.roadmap
        low, high = roadmap.positions.min(axis=0).tolist(), roadmap.positions.max(axis=0).tolist()
        on_level = f' on level {self.level!r}' if self.level else ''
        return (
            f'the {role} {format_point(point)} is more than {self.settings.max_snap_distance:g} m '
            f'(max_snap_distance) from every lane{on_level}; the roadmap spans '
            f'{format_point(low)} to {format_point(high)} in frame {roadmap.frame_id!r}'
        )
