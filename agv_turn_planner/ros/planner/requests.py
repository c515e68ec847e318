"""What a client asks for, from the goal of each action."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...common.geometry import format_point
from ..runtime import distributions


class ClientRequest(NamedTuple):
    """A request as it came, with its poses as PoseStamped messages."""

    poses: Sequence[Any]  # the via points, and then the goal
    start: Any = None  # None for where the AGV is
    planner_id: str = ''
    ids: tuple[int, int] | None = None  # the numbers of two vertices, in place of poses
    wants_ids: bool = False  # of the vertices and edges on the route

    @property
    def starts_at_agv(self) -> bool:
        """Whether the trip is from where the AGV is."""
        return self.start is None and self.ids is None

    def __str__(self) -> str:
        if self.ids:
            return 'from id {} to id {}'.format(*self.ids)
        if not self.poses:
            return 'with no goal'
        start = 'the AGV' if self.start is None else _where(self.start)
        return f'from {start} to {_where(self.poses[-1])}'


def read_goal(goal: Any) -> ClientRequest:
    """Read the goal of any of the three actions. As in Nav2, use_start has no bearing on ids."""
    start = goal.start if goal.use_start else None
    if not hasattr(goal, 'use_poses'):
        return ClientRequest(distributions.goal_poses(goal), start, goal.planner_id)
    if goal.use_poses:
        return ClientRequest([goal.goal], start, wants_ids=True)
    return ClientRequest([], ids=(goal.start_id, goal.goal_id), wants_ids=True)


def _where(stamped: Any) -> str:
    return format_point((stamped.pose.position.x, stamped.pose.position.y))
