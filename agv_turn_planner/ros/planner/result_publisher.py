"""What others learn of a request: the log line, the topics and the markers."""

import json
from contextlib import suppress

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import String

from ...common.phrases import counted
from ...errors import PlanningCancelledError
from ..runtime.diagnostics import OK, WARN, Health
from ..runtime.json_topics import LATCHED, STATUS_TOPIC
from ..runtime.log import Log
from ..runtime.managed_node import ManagedNode
from .display import Display
from .error_codes import code_name, explain
from .request_handler import Answer
from .requests import ClientRequest
from .route_topics import RouteTopics
from .settings import Settings


class ResultPublisher:
    """Reports each request once. `last` is for the diagnostics."""

    def __init__(self, node: ManagedNode[Settings], display: Display) -> None:
        self.last = Health(OK, 'no request yet')
        self._node, self._display = node, display
        # With a limit of their own, or a flood of bad requests would hide every other complaint.
        self._refusals = Log(node.get_logger().name)
        self._plans = node.create_publisher(Path, 'plan', 1)
        self._routes = RouteTopics(node)
        self._trip = ''  # the follower's name for the one under way, as it ends a line of the log
        node.create_subscription(String, STATUS_TOPIC, self._hear_status, LATCHED)

    def report(self, request: ClientRequest, outcome: Answer | Exception) -> None:
        """Tell of a request that has ended."""
        if isinstance(outcome, PlanningCancelledError):
            self._node.log.info(f'dropped the request {request}: {outcome}')
        elif isinstance(outcome, Exception):
            code, reason = code_name(outcome, request), explain(outcome)
            self._display.show_failure(reason, request.poses[-1] if request.poses else None)
            self.last = Health(WARN, f'{code} on the request {request}: {reason}')
            self._refusals.warning(self.last.message + self._trip)
        else:
            self._publish(outcome)
            self.last = Health(OK, _summary(outcome))
            self._node.log.info(self.last.message + self._trip)

    def reject(self, state: str, click: PoseStamped | None) -> None:
        """Tell of a request that came while the node was not active."""
        reason = f'the node is {state}, not active'
        self._display.show_failure(reason, click)
        self._refusals.warning(f'rejected a request: {reason}')

    def _hear_status(self, message: String) -> None:
        with suppress(ValueError, LookupError, TypeError):  # anyone may publish there
            status = json.loads(message.data)
            trip = f' (during trip {status["trip"]})' if status['time_left'] else ''
            if trip and trip != self._trip:
                self._node.log.info(f'the AGV has begun trip {status["trip"]} to {status["goal"]}')
            self._trip = trip

    def _publish(self, answer: Answer) -> None:
        route, roadmap, header = answer.route, answer.roadmap, answer.path.header
        self._routes.publish(route, header)  # first: the follower needs both
        if self._plans.get_subscription_count():
            self._plans.publish(answer.path)
        self._display.show_route(route, roadmap)


def _summary(answer: Answer) -> str:
    route = answer.route
    return (
        f'route from {route.waypoints[0].name} to {route.waypoints[-1].name}: '
        f'{route.travel_time:.2f} s, {route.length:.1f} m, '
        f'{counted(len(route.pivots), "pivot")}, planned in {answer.seconds * 1000:.1f} ms'
    )
