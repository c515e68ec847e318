"""How near is near enough, and which place on the roadmap a goal or via point means."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from .errors import GoalOutsideMapError, InvalidRequestError, PlanningError, SettingError
from .geometry import MAX_COORDINATE, Point, format_point
from .lane_index import Foot, LaneIndex
from .network import LanePoint, Network
from .settings import check_ranges, setting

Place: TypeAlias = str | Point

EXACT = 0.01  # m; a goal this near a vertex or a lane was meant to be on it


@dataclass(frozen=True)
class Snapping:
    """How positions are matched to the roadmap."""

    position_tolerance: float = setting(
        0.1, 0.0, 10.0, 'm', 'An AGV this near a vertex, a lane or the goal counts as there'
    )
    max_snap_distance: float = setting(
        2.0, 0.0, 1000.0, 'm', 'Farthest that a start or a goal may be from a lane'
    )
    goal_snap_radius: float = setting(
        0.5, 0.0, 1000.0, 'm', 'A goal off the lanes moves to a vertex this near'
    )
    lane_tolerance: float = setting(
        0.25, 0.0, 10.0, 'm', 'An AGV this near a lane, and heading along it, counts as on it'
    )
    allow_turning_round: bool = False  # in the middle of a two-way lane

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.allow_turning_round not in (False, True):
            raise SettingError(
                f'allow_turning_round must be True or False, not {self.allow_turning_round!r}'
            )


class Spot(NamedTuple):
    """A goal or via point on the roadmap. Reaching any one of its parts will do."""

    vertices: tuple[int, ...]
    lane_points: tuple[LanePoint, ...] = ()


def checked_place(place: object, role: str) -> Place:
    """Return the place as an id or a pair of finite floats, or raise InvalidRequestError."""
    if isinstance(place, str):
        return place
    try:
        x, y = map(float, place)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        raise InvalidRequestError(
            f'the {role} must be a vertex id (text) or an (x, y) pair, not {place!r}'
        ) from None
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InvalidRequestError(f'the {role} must have finite coordinates, not ({x}, {y})')
    return x, y


class Snapper:
    """Matches positions to one roadmap."""

    def __init__(self, network: Network, settings: Snapping) -> None:
        self.network = network
        self.settings = settings
        self.index = LaneIndex(network)
        drift = min(settings.lane_tolerance, settings.max_snap_distance)
        self.lane_reach = max(settings.position_tolerance, drift)  # m

    def spot(self, place: Place, role: str) -> Spot:
        """Return what a goal or via point means. Raises GoalOutsideMapError."""
        if isinstance(place, str):
            return Spot(tuple(self.network.roadmap.find_vertices(place)))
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
            return Spot(tuple(vertices))
        passing = [
            place
            for _, place, _ in self.index.lanes_near(point, EXACT)
            if self.network.sources[place.lane] not in vertices
        ]
        return Spot(tuple(vertices), tuple(passing))

    def _too_far(self, point: Point, role: str) -> str:
        roadmap = self.network.roadmap
        low, high = roadmap.positions.min(axis=0).tolist(), roadmap.positions.max(axis=0).tolist()
        return (
            f'the {role} {format_point(point)} is more than {self.settings.max_snap_distance:g} m '
            f'(max_snap_distance) from every lane; the roadmap spans {format_point(low)} to '
            f'{format_point(high)} in frame {roadmap.frame_id!r}'
        )
