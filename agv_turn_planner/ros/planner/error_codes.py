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


# In the path actions, and in compute_route.
_CODES = {
    UnknownPlannerError: ('INVALID_PLANNER', 'UNKNOWN'),
    PoseError: ('TF_ERROR', 'TF_ERROR'),
    IdTooLargeError: ('UNKNOWN', 'NO_VALID_GRAPH'),
    StartOutsideMapError: ('START_OUTSIDE_MAP', 'INDETERMINANT_NODES_ON_GRAPH'),
    GoalOutsideMapError: ('GOAL_OUTSIDE_MAP', 'INDETERMINANT_NODES_ON_GRAPH'),
    UnknownPlaceError: ('UNKNOWN', 'INDETERMINANT_NODES_ON_GRAPH'),
    PlanningTimeoutError: ('TIMEOUT', 'TIMEOUT'),
    NoRouteError: ('NO_VALID_PATH', 'NO_VALID_ROUTE'),
    NoGoalsError: ('NO_VIAPOINTS_GIVEN', 'UNKNOWN'),
    PlanningCancelledError: ('NONE', 'NONE'),  # as planner_server's; others could start a recovery
}


def code_name(error: Exception, request: ClientRequest) -> str:
    """Return the name of the error code that a failure has in the request's action."""
    fitting = (names for kind, names in _CODES.items() if isinstance(error, kind))
    return next((names[request.wants_ids] for names in fitting), 'UNKNOWN')


def explain(error: Exception) -> str:
    """Return the message for a client."""
    return str(error) if isinstance(error, PlanningError) else f'internal error: {error!r}'
