"""What the client asks of the planner and the navigator, and hears from the follower."""

import json
import math
import os
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from functools import lru_cache
from threading import RLock
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, FollowPath
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from std_msgs.msg import String

from ...common.phrases import as_known
from ...errors import did_you_mean
from ...route import Route
from ..bringup.trees import exact_tree
from ..planner.route_topics import ROUTE_QOS, opening_of
from ..planner.settings import EXACT_PLANNER_ID
from ..runtime import distributions
from ..runtime.json_topics import EVERY_CHANGE, LATCHED, PLACES_TOPIC, STATUS_TOPIC
from .link import AgvError, Goal, Link

PLANNER, FOLLOWER = 'compute_path_through_poses', 'follow_path'
NAVIGATORS = _TO_POSE, _THROUGH_POSES = 'navigate_to_pose', 'navigate_through_poses'
_MOST_FAILURES = 10  # in a row, of a request whose odometry or transform may only be late
_DISCOVERY = 3.0  # s by which DDS may find one node of a stack later than another


class Destination(NamedTuple):
    """The via points and the goal, and in a building the level that they are on."""

    poses: Sequence[PoseStamped]
    level: str | None = None
    exact: bool = False


class Servers:
    """Each method waits for its answer, and raises AgvError."""

    def __init__(self, link: Link, use_nav2: bool | None) -> None:
        self.link, self._use_nav2 = link, use_nav2
        self.status: dict[str, Any] | None = None
        # The planner takes the last route that it gave for the one that the follower gets.
        self.turn = RLock()
        self._places = ''
        self._routes: deque[str] = deque(maxlen=ROUTE_QOS.depth)
        node, kinds = link.node, {PLANNER: ComputePathThroughPoses, FOLLOWER: FollowPath}
        kinds |= {_TO_POSE: distributions.NAVIGATE_TO_POSE}
        kinds |= {_THROUGH_POSES: distributions.NAVIGATE_THROUGH_POSES}
        link.actions = {
            name: ActionClient(node, kind, name) for name, kind in kinds.items() if kind
        }
        node.create_subscription(String, STATUS_TOPIC, self._hear_status, EVERY_CHANGE)
        node.create_subscription(String, PLACES_TOPIC, self._hear_places, LATCHED)
        node.create_subscription(String, 'route', lambda m: self._routes.append(m.data), ROUTE_QOS)

    def places(self) -> tuple[str, dict[str, list[dict[str, Any]]]]:
        """Return the roadmap's frame, and the entries of `places` by their names."""
        return _by_name(self.link.expect(lambda: self._places, PLACES_TOPIC))

    def meanings_of(self, place: Any) -> list[Destination]:
        """Return all that a place may mean. With no yaw, an orientation is all zeros."""
        if isinstance(place, PoseStamped):
            return [Destination([place])]
        frame, named = self.places()
        if not isinstance(place, str):
            return [Destination([_stamped(frame, *place)])]
        if not (entries := named.get(as_known(place, named))):
            raise AgvError(f'the roadmap has no place called {place!r}{did_you_mean(place, named)}')
        return [
            Destination([_stamped(frame, e['pose']['x'], e['pose']['y'])], e['level'])
            for e in entries
        ]

    def path(self, to: Destination) -> Any:
        """Return the planner's path from the AGV."""
        request = ComputePathThroughPoses.Goal(planner_id=EXACT_PLANNER_ID * to.exact)
        distributions.set_poses(request, 'goals', to.poses)
        for _ in range(_MOST_FAILURES):
            with self.turn:
                if to.level:
                    self.set_parameter(Parameter('goal_level', value=to.level))
                self.link.wait_for(goal := self.link.send(PLANNER, request))
            response = goal.ended.result()
            if response.status == GoalStatus.STATUS_SUCCEEDED:
                return response.result.path
            code, message = distributions.read_error(response.result)
            if code and code != response.result.TF_ERROR:
                break
        raise AgvError(f'the planner found no route: {message}')

    def route(self, to: Destination) -> Route:
        """Return the whole route from the AGV, and leave the planner as it was."""
        with self.turn, ExitStack() as stack:
            if to.level and to.level != (before := self.parameter('goal_level').string_value):
                status = self.status or {}
                is_elsewhere = status.get('time_left') and to.level != (before or status['level'])
                if is_elsewhere and self.has_navigator():  # its next replan would lead there
                    raise AgvError('under Nav2, ask about another level only between trips')
                stack.callback(self.set_parameter, Parameter('goal_level', value=before))
            path = self.path(to)
        opening, end = opening_of(path.header), path.poses[-1].pose.position

        def newest() -> Route | None:
            routes = (
                Route.from_json(r) for r in reversed(self._routes.copy()) if r.startswith(opening)
            )
            return next((r for r in routes if r.waypoints[-1][1:3] == (end.x, end.y)), None)

        route: Route = self.link.expect(newest, 'route')
        return route

    def has_navigator(self) -> bool:
        """Say whether Nav2 runs. Its stack calls our planner `planner_server`."""
        link, navigator = self.link, self.link.actions.get(_TO_POSE)
        if self._use_nav2 is not None or not navigator:
            return bool(self._use_nav2 and navigator)
        link.expect(link.actions[PLANNER].server_is_ready, PLANNER)
        stack = 'planner_server', link.node.get_namespace()
        is_in_stack = stack in link.node.get_node_names_and_namespaces()
        return bool(link.until(navigator.server_is_ready, _DISCOVERY * is_in_stack))

    def navigate(self, to: Destination) -> Goal:
        """Give Nav2's navigator a trip."""
        if not to.exact:
            return self.link.send(_TO_POSE, distributions.NAVIGATE_TO_POSE.Goal(pose=to.poses[-1]))
        tree = exact_tree(os.environ.get('ROS_DISTRO', ''))
        request = distributions.NAVIGATE_THROUGH_POSES.Goal(behavior_tree=str(tree))
        distributions.set_poses(request, 'poses', to.poses)
        return self.link.send(_THROUGH_POSES, request)

    def parameter(self, name: str) -> Any:
        """Return the ParameterValue of one of the planner's parameters."""
        return self.link.call(GetParameters, PLACES_TOPIC, 'get_parameters', names=[name]).values[0]

    def set_parameter(self, parameter: Parameter) -> None:
        """Set one of the planner's parameters."""
        given = [parameter.to_parameter_msg()]
        answer = self.link.call(SetParameters, PLACES_TOPIC, 'set_parameters', parameters=given)
        if not answer.results[0].successful:
            raise AgvError(answer.results[0].reason)

    def _hear_status(self, message: String) -> None:
        self.status = json.loads(message.data)

    def _hear_places(self, message: String) -> None:
        self._places = message.data


@lru_cache(maxsize=1)
def _by_name(text: str) -> tuple[str, dict[str, list[dict[str, Any]]]]:
    document = json.loads(text)
    named: dict[str, list[dict[str, Any]]] = {}
    for entry in document['places']:
        same = named.setdefault(entry['name'], [])
        if not same or same[0]['kind'] == entry['kind']:  # a vertex's name means the vertex
            same.append(entry)
    return document['frame_id'], named


def _stamped(frame: str, x: float, y: float, yaw: float | None = None) -> PoseStamped:
    stamped = PoseStamped()
    stamped.header.frame_id = frame
    stamped.pose.position.x, stamped.pose.position.y = float(x), float(y)
    turn = stamped.pose.orientation
    turn.z, turn.w = (0.0, 0.0) if yaw is None else (math.sin(yaw / 2), math.cos(yaw / 2))
    return stamped
