"""The failures that only a ROS request can have, and Nav2's name for every failure."""

from ...errors import (
    GoalOutsideMapError,
    NoRouteError,
    PlanningCancelledError,
    PlanningError,
    PlanningTimeoutError,
    StartOutsideMapError,
)
from ..pose.pose_error import PoseError


class UnknownPlannerError(PlanningError):
    """The request's planner_id is not one of ours."""


class NoGoalsError(PlanningError):
    """A trip through poses has none."""


_CODE_NAMES: dict[type, str] = {
    UnknownPlannerError: 'INVALID_PLANNER',
    PoseError: 'TF_ERROR',
    StartOutsideMapError: 'START_OUTSIDE_MAP',
    GoalOutsideMapError: 'GOAL_OUTSIDE_MAP',
    PlanningTimeoutError: 'TIMEOUT',
    NoRouteError: 'NO_VALID_PATH',
    NoGoalsError: 'NO_VIAPOINTS_GIVEN',
    PlanningCancelledError: 'NONE',  # as planner_server's; any other could start a recovery
}


def code_name(error: Exception) -> str:
    """Return the name of the error code that a failure has in both of Nav2's actions."""
    return next((name for kind, name in _CODE_NAMES.items() if isinstance(error, kind)), 'UNKNOWN')
