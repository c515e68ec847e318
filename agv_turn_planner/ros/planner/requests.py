"""What a client asks for, from the goal of each action."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..runtime import distributions


class Ids(NamedTuple):
    """The numbers of two vertices."""

    start: int
    goal: int


class Request(NamedTuple):
    """A trip, with its poses as PoseStamped messages."""

    poses: Sequence[Any]  # the via points, and then the goal
    start: Any = None  # None for where the AGV is
    planner_id: str = ''
    ids: Ids | None = None  # in place of poses
    wants_ids: bool = False  # of the vertices and edges on the route

    @property
    def starts_at_agv(self) -> bool:
        """Whether the trip is from where the AGV is."""
        return self.start is None and self.ids is None


def path_to_pose(goal: Any) -> Request:
    """Read a ComputePathToPose goal."""
    return Request(distributions.poses_to_pose(goal), _start(goal), goal.planner_id)


def path_through_poses(goal: Any) -> Request:
    """Read a ComputePathThroughPoses goal."""
    return Request(distributions.poses_through(goal), _start(goal), goal.planner_id)


def route(goal: Any) -> Request:
    """Read a ComputeRoute goal. As in Nav2, use_start has no bearing on ids."""
    if goal.use_poses:
        return Request([goal.goal], _start(goal), wants_ids=True)
    return Request([], ids=Ids(goal.start_id, goal.goal_id), wants_ids=True)


def _start(goal: Any) -> Any:
    return goal.start if goal.use_start else None
