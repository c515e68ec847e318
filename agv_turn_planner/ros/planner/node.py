"""The planner node: its parts, and what each lifecycle transition does to them."""

import logging
from collections.abc import Collection
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.qos import qos_profile_action_status_default

from ...errors import RoadmapError
from ...route import Route
from ..pose.pose_health import odometry_health, transform_health
from ..pose.pose_listener import PoseListener
from ..runtime.diagnostics import WARN, Health
from ..runtime.executor import EventLoop
from ..runtime.managed_node import ManagedNode
from .action_servers import ActionServers
from .active_roadmap import ActiveRoadmap
from .delay_learning import DelayLearning
from .display import Display
from .driven_route import DrivenRoute
from .health import closures_health, roadmap_health
from .request_handler import RequestHandler
from .result_publisher import ResultPublisher
from .route_tracker import RouteTracker
from .scan_listener import ScanListener
from .services import Services
from .settings import Settings
from .speed_limit_publisher import SpeedLimitPublisher

_UNDER_WAY = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING


class PlannerNode(ManagedNode[Settings]):
    """Stands in for Nav2's planner_server. Raises SettingError for a bad parameter."""

    def __init__(self, loop: EventLoop, **node_options: Any) -> None:
        super().__init__('agv_turn_planner', Settings(), loop, **node_options)
        # A roadmap's warnings are logged through ROS; Python would print them a second time.
        logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())
        self._poses = poses = PoseListener(self, lambda: self.settings.pose)
        self._active = active = ActiveRoadmap(self)
        self._display = Display(self, active, poses)
        self._speed_limit = SpeedLimitPublisher(self, poses)
        self._results = ResultPublisher(self, self._display)
        self._driven = DrivenRoute(self._limit_speed)
        active.on_load = self._driven.forget
        self.diagnostics.checks = {
            'roadmap': lambda: roadmap_health(active, self.lifecycle.state),
            'odometry': lambda: odometry_health(poses, self._frame()),
            'transform': self._transform_health,
            'closures': lambda: closures_health(active),
            'last result': lambda: self._results.last,
        }
        self._scans = ScanListener(self, active, poses, self._driven)
        self._delays = DelayLearning(self, active, poses, self._driven)
        self.parameters.on_change = self._apply

    def serve(self) -> None:
        if not self.settings.vehicle.max_acceleration:
            self.log.warning(
                'max_acceleration is not set, so times will be too short and a route may not be '
                "the fastest; set it and max_rotation_acceleration to your AGV's"
            )
        topic, qos = 'follow_path/_action/status', qos_profile_action_status_default
        self.create_subscription(GoalStatusArray, topic, self._hear_controller, qos)
        handler = RequestHandler(self, self._active, self._poses, self._driven, self._scans)
        ActionServers(self, handler, self._results, RouteTracker(self, self._active, self._poses))
        Services(self, self._active, self._poses, self._driven, self._scans)

    async def on_transition(self, transition: str) -> bool:
        if transition == 'configure':
            try:
                await self._active.load()
            except RoadmapError as error:
                self.log.error(str(error))
                return False
        if transition in ('deactivate', 'shutdown'):
            self._display.clear()
            self._speed_limit.clear()
        if transition in ('cleanup', 'shutdown'):
            self._active.unload()
        return True

    def _apply(self, settings: Settings, names: Collection[str]) -> None:
        self._scans.check(settings.options)
        self._active.apply(settings, names)
        if settings.snapping != self.settings.snapping:  # the route may begin as these forbid
            self._driven.forget()
        self._scans.listen(settings.options)
        if not settings.options.publish_speed_limit:
            self._speed_limit.clear()

    def _hear_controller(self, message: GoalStatusArray) -> None:
        goals = {goal.goal_info.goal_id.uuid.tobytes(): goal.status for goal in message.status_list}
        self._driven.note_goals(
            {goal for goal, status in goals.items() if status in _UNDER_WAY},
            {goal for goal, status in goals.items() if status == GoalStatus.STATUS_SUCCEEDED},
        )

    def _limit_speed(self, route: Route) -> None:
        frame = self._frame()
        if frame and self.lifecycle.is_active and self.settings.options.publish_speed_limit:
            self._speed_limit.follow(route, frame)

    def _frame(self) -> str | None:
        return self._active.roadmap.frame_id if self._active.roadmap else None

    def _transform_health(self) -> Health:
        if (frame := self._frame()) is None:
            return Health(WARN, 'unknown without a roadmap')
        return transform_health(self._poses, frame)
