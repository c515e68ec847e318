"""The failures that only a ROS request can have, and Nav2's name for every failure."""

from ...errors import (
    GoalOutsideMapError,
    NoRouteError,
    PlanningCancelledError,
    PlanningError,
    PlanningTimeoutError,
    StartOutsideMapError,
    UnknownPlaceError,
)
from ..pose.pose_error import PoseError
from .requests import ClientRequest


class UnknownPlannerError(PlanningError):
    """The request's planner_id is not one of ours."""


class NoGoalsError(PlanningError):
    """A trip through poses has none."""


class IdTooLargeError(PlanningError):
    """A vertex or an edge of the route has a number that ComputeRoute's result cannot hold."""


_PATH_CODES: dict[type, str] = {
    UnknownPlannerError: 'INVALID_PLANNER',
    PoseError: 'TF_ERROR',
    StartOutsideMapError: 'START_OUTSIDE_MAP',
    GoalOutsideMapError: 'GOAL_OUTSIDE_MAP',
    PlanningTimeoutError: 'TIMEOUT',
    NoRouteError: 'NO_VALID_PATH',
    NoGoalsError: 'NO_VIAPOINTS_GIVEN',
    PlanningCancelledError: 'NONE',  # as planner_server's; any other could start a recovery
}
_ROUTE_CODES: dict[type, str] = {
    PoseError: 'TF_ERROR',
    IdTooLargeError: 'NO_VALID_GRAPH',
    StartOutsideMapError: 'INDETERMINANT_NODES_ON_GRAPH',
    GoalOutsideMapError: 'INDETERMINANT_NODES_ON_GRAPH',
    UnknownPlaceError: 'INDETERMINANT_NODES_ON_GRAPH',
    PlanningTimeoutError: 'TIMEOUT',
    NoRouteError: 'NO_VALID_ROUTE',
    PlanningCancelledError: 'NONE',
}


def code_name(error: Exception, request: ClientRequest) -> str:
    """Return the name of the error code that a failure has in the request's action."""
    codes = _ROUTE_CODES if request.wants_ids else _PATH_CODES
    return next((name for kind, name in codes.items() if isinstance(error, kind)), 'UNKNOWN')


def explain(error: Exception) -> str:
    """Return the message for a client."""
    return str(error) if isinstance(error, PlanningError) else f'internal error: {error!r}'
