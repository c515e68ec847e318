"""What others learn of a request: the log line, the topics and the markers."""

from collections import deque

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import format_point
from ...common.phrases import counted
from ...errors import PlanningCancelledError, PlanningError
from ...roadmap import Roadmap
from ...route import Route
from ..markers.result_display import ResultDisplay
from ..pose.pose_listener import PoseListener
from ..runtime.log import Log
from ..runtime.managed_node import ManagedNode
from .error_codes import code_name
from .path_message import serialized_path
from .requests import Request
from .route_search import Answer
from .settings import Settings
from .speed_limit_publisher import SpeedLimitPublisher
from .trajectory_message import TRAJECTORY_QOS
from .trajectory_publisher import TrajectoryPublisher


class ResultPublisher:
    """Reports each request once. `last` and `last_failed` are for the diagnostics."""

    def __init__(
        self, node: ManagedNode[Settings], poses: PoseListener, display: ResultDisplay
    ) -> None:
        self.last = 'no request yet'
        self.last_failed = False
        self._node, self._log = node, node.log
        # With a limit of their own, or a flood of bad requests would hide every other complaint.
        self._refusals = Log(node.get_logger().name)
        self._plans = node.create_publisher(Path, 'plan', 1)
        self._trajectories = TrajectoryPublisher(node)
        self._trajectory_topic = node.resolve_topic_name('trajectory')
        self._untimed: deque[tuple[Route, Roadmap, Header]] = deque(maxlen=TRAJECTORY_QOS.depth)
        node.each_second.append(self._publish_trajectories_if_read)
        self.speed_limit = SpeedLimitPublisher(node, poses)
        self._display = display

    def report(self, request: Request, outcome: Answer | Exception) -> None:
        """Tell of a request that has ended."""
        if isinstance(outcome, PlanningCancelledError):
            self._log.info(f'dropped the request {_aim(request)}: {outcome}')
        elif isinstance(outcome, Exception):
            goal = request.poses[-1] if request.poses else None
            self._display.show_failure(explain(outcome), goal)
            code = code_name(outcome, request)
            self.last = f'{code} on the request {_aim(request)}: {explain(outcome)}'
            self.last_failed = True
            self._refusals.warning(self.last)
        else:
            self._publish(request, outcome)
            self.last, self.last_failed = _summary(outcome), False
            self._log.info(self.last)

    def reject(self, state: str, click: PoseStamped | None) -> None:
        """Tell of a request that came while the node was not active."""
        reason = f'the node is {state}, not active'
        self._display.show_failure(reason, click)
        self._refusals.warning(f'rejected a request: {reason}')

    def detached(self, error: Exception) -> Exception:
        """Return the error without its traceback, which holds a whole search. Log a bug's first."""
        if not isinstance(error, PlanningError):
            self._log.fault(error)
        error.__context__ = None
        return error.with_traceback(None)

    def clear(self) -> None:
        """Take the last route off the screen, and lift its speed limit."""
        self._publish_trajectories()
        self._display.clear()
        self.speed_limit.clear()

    def _publish(self, request: Request, answer: Answer) -> None:
        route, roadmap, header = answer.route, answer.roadmap, answer.path.header
        if self._untimed and self._untimed[-1][1] is not roadmap:
            self._publish_trajectories()  # or they would keep an old roadmap in memory
        self._untimed.append((route, roadmap, header))
        self._publish_trajectories_if_read()  # first: the follower needs both
        if self._plans.get_subscription_count():
            self._plans.publish(serialized_path(answer.rows, header))
        if request.starts_at_agv and self._node.settings.options.publish_speed_limit:
            self.speed_limit.follow(route, header.frame_id)
        self._display.show_route(route, roadmap)

    def _publish_trajectories_if_read(self) -> None:
        """Timing a route takes as long as planning it, so it waits for a subscriber."""
        if self._untimed and self._node.count_subscribers(self._trajectory_topic):
            self._publish_trajectories()

    def _publish_trajectories(self) -> None:
        while self._untimed:
            self._trajectories.publish(*self._untimed.popleft())


def explain(error: Exception) -> str:
    """Return the message for a client."""
    return str(error) if isinstance(error, PlanningError) else f'internal error: {error!r}'


def _aim(request: Request) -> str:
    if request.ids:
        return 'from id {} to id {}'.format(*request.ids)
    if not request.poses:
        return 'with no goal'
    start = 'the AGV' if request.start is None else _where(request.start)
    return f'from {start} to {_where(request.poses[-1])}'


def _where(stamped: PoseStamped) -> str:
    position = stamped.pose.position
    return format_point((position.x, position.y))


def _summary(answer: Answer) -> str:
    route = answer.route
    return (
        f'route from {route.waypoints[0].name} to {route.waypoints[-1].name}: '
        f'{route.travel_time:.2f} s, {route.length:.1f} m, '
        f'{counted(len(route.pivots), "pivot")}, planned in {answer.seconds * 1000:.1f} ms'
    )
