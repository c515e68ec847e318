"""A path as the follower drives it: turns on the spot, and a run between each two of them."""

from typing import NamedTuple

from ..common.geometry import wrap
from ..motion.drives import RouteDrive
from ..route import Route

Run = RouteDrive


class Turn(NamedTuple):
    """A stop, and the heading to leave it with."""

    x: float
    y: float
    yaw: float
    angle: float = 0.0  # rad as planned, counter-clockwise; 0 leaves it the shorter way round
    offset: float = 0.0  # m along the next run, for an AGV that takes that run up halfway

    def angle_from(self, yaw: float) -> float:
        """Return what is left to turn for an AGV that is before, in or just past this turn."""
        middle = self.angle / 2
        return middle + wrap(self.yaw - yaw - middle)


class Course(NamedTuple):
    """The AGV makes `turns[i]`, drives `runs[i]`, and ends with the last turn."""

    turns: list[Turn]
    runs: list[Run]
    may_turn_at_goal: bool = True  # whether there is room to turn, to correct a miss

    def length_from(self, index: int) -> float:
        """Return the metres from this turn to the goal."""
        return sum(run.length for run in self.runs[index:])


def course_of(route: Route) -> Course:
    """Return a route's stops and drives."""
    turns = [Turn(*stop[:4]) for stop in route.stops]
    return Course(turns, list(route.drives), route.stops[-1].room.is_free)
