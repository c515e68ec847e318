"""All that differs between Humble, Jazzy, Kilted and Lyrical."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import nav2_msgs.action
import nav2_msgs.srv

from ...errors import printable

try:
    from rclpy.event_handler import PublisherEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks

# For a publisher that the executor does not wait on, so that another thread may destroy it.
NO_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)

# Added to Humble and Jazzy in 2025, so older installs lack them.
COMPUTE_ROUTE: Any = getattr(nav2_msgs.action, 'ComputeRoute', None)
COMPUTE_AND_TRACK_ROUTE: Any = getattr(nav2_msgs.action, 'ComputeAndTrackRoute', None)
DYNAMIC_EDGES: Any = getattr(nav2_msgs.srv, 'DynamicEdges', None)
# An environment from `make setup` has no Nav2, and so lacks these.
NAVIGATE_TO_POSE: Any = getattr(nav2_msgs.action, 'NavigateToPose', None)
NAVIGATE_THROUGH_POSES: Any = getattr(nav2_msgs.action, 'NavigateThroughPoses', None)

# Nav2's default for enable_stamped_cmd_vel. It is true from Kilted on, which also brought Goals.
STAMPS_CMD_VEL = hasattr(nav2_msgs.action.ComputePathThroughPoses.Goal().goals, 'goals')


def goal_poses(goal: Any) -> list[Any]:
    """Return the via points and the goal of a ComputePathToPose or a ComputePathThroughPoses."""
    if hasattr(goal, 'goals'):
        return list(getattr(goal.goals, 'goals', goal.goals))  # from Kilted on, Goals wraps them
    return [*getattr(goal, 'viapoints', ()), goal.goal]  # from Lyrical on


def set_poses(goal: Any, field: str, poses: Sequence[Any]) -> None:
    """Fill in the list of a ComputePathThroughPoses or a NavigateThroughPoses."""
    if hasattr(wrapper := getattr(goal, field), 'goals'):
        wrapper.header, wrapper.goals = poses[-1].header, list(poses)
    else:
        setattr(goal, field, list(poses))


def set_error(result: Any, code_name: str, message: str) -> None:
    """Say why an action failed. Some results have no room for a message, or even a code."""
    if hasattr(result, 'error_code'):
        result.error_code = getattr(result, code_name)
    if hasattr(result, 'error_msg'):
        result.error_msg = printable(message)


class Tracking(NamedTuple):
    """How the AGV keeps to its path, with Nav2's signs."""

    header: Any  # the time, and the path's frame
    pose: tuple[float, float, float]  # x, y and yaw
    position_error: float  # m that it is to the left of the path
    heading_error: float  # rad that it must turn left to head as the path does
    path_index: int  # of the pose that it last passed


def set_progress(feedback: Any, distance_to_goal: float, speed: float, tracking: Tracking) -> None:
    """Fill in FollowPath's feedback. Only Lyrical's has room for the tracking."""
    fields = getattr(feedback, 'tracking_feedback', feedback)
    fields.distance_to_goal, fields.speed = distance_to_goal, speed
    if fields is feedback:
        return
    fields.header = fields.robot_pose.header = tracking.header
    fields.remaining_path_length, fields.current_path_index = distance_to_goal, tracking.path_index
    fields.position_tracking_error = float(tracking.position_error)
    fields.heading_tracking_error = float(tracking.heading_error)
    pose = fields.robot_pose.pose
    pose.position.x, pose.position.y, yaw = map(float, tracking.pose)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def set_success(response: Any, success: bool) -> None:
    """Say whether IsPathValid or ClearEntireCostmap did its job, as Lyrical's trees require."""
    if hasattr(response, 'success'):
        response.success = success


def validity_limits(request: Any) -> tuple[float | None, bool]:
    """Return how many metres ahead to check, and whether to report the first bad pose alone."""
    distance = getattr(request, 'max_lookahead_distance', -1.0)
    return distance if distance > 0 else None, getattr(request, 'stop_at_first_collision', False)


def set_event_time(event: Any, now: Any) -> None:
    """Date a TransitionEvent, which has nanoseconds up to Kilted."""
    if hasattr(event, 'timestamp'):
        event.timestamp = now.nanoseconds
    else:
        event.stamp = now.to_msg()


def read_error(result: Any) -> tuple[int | None, str]:
    """Return the code and the message of a failed action. Humble's results have neither."""
    if hasattr(result, 'error_code'):
        return result.error_code, result.error_msg
    return None, "see the planner's log"
