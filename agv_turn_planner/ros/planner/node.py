"""The planner node: its parts, and what each lifecycle transition does to them."""

import logging
from collections.abc import Collection
from typing import Any

from ...errors import RoadmapError
from ..pose.pose_listener import PoseListener
from ..runtime.executor import EventLoop
from ..runtime.managed_node import ManagedNode
from .action_servers import ActionServers
from .active_roadmap import ActiveRoadmap
from .health import PlannerHealth
from .request_handler import RequestHandler
from .result_publisher import ResultPublisher
from .roadmap_publisher import RoadmapView
from .services import Services
from .settings import Settings


class PlannerNode(ManagedNode[Settings]):
    """Stands in for Nav2's planner_server. Raises SettingError for a bad parameter."""

    def __init__(self, loop: EventLoop, **node_options: Any) -> None:
        super().__init__('agv_turn_planner', Settings(), loop, **node_options)
        # A roadmap's warnings are logged through ROS; Python would print them a second time.
        logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())
        log = self.log
        poses = PoseListener(self, lambda: self.settings.pose)
        self._active = active = ActiveRoadmap(self.parameters, loop, log)
        view = RoadmapView(self, active, poses, log)
        self._results = results = ResultPublisher(self, poses, view.results)
        handler = RequestHandler(active, poses, loop, self.get_clock())
        self._actions = ActionServers(self.lifecycle, handler, results, loop)
        self._own_services = Services(active, poses, loop, log)
        self.diagnostics.checks = PlannerHealth(self.lifecycle, active, poses, results).checks()
        self.each_second.append(view.follow_agv)
        self.parameters.on_change = self._apply

    def serve(self) -> None:
        if not self.settings.vehicle.max_acceleration:
            self.log.warning(
                'max_acceleration is not set, so times will be too short and a route may not be '
                "the fastest; set it and max_rotation_acceleration to your AGV's"
            )
        self._actions.serve(self)
        self._own_services.serve(self, self.transitions)

    async def on_transition(self, transition: str) -> bool:
        if transition == 'configure':
            try:
                await self._active.load()
            except RoadmapError as error:
                self.log.error(str(error))
                return False
        if transition in ('deactivate', 'shutdown'):
            self._actions.withdraw_all('the planner was deactivated')
            self._results.clear()
        if transition in ('cleanup', 'shutdown'):
            self._active.unload()
        return True

    def _apply(self, settings: Settings, names: Collection[str]) -> None:
        self._active.apply(settings, names)
        if not settings.options.publish_speed_limit:
            self._results.speed_limit.clear()
