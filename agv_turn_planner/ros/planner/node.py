"""The planner node: its parts, and what each lifecycle transition does to them."""

import logging
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from ...errors import RoadmapError
from ..pose.robot_pose import Locator
from ..runtime.bond import Heartbeat
from ..runtime.distributions import no_publisher_events
from ..runtime.executor import Loop
from ..runtime.lifecycle import Lifecycle
from ..runtime.log import Log
from ..runtime.parameters import Parameters
from .action_servers import Requests
from .active_roadmap import Site
from .diagnostics import Diagnostics
from .request_handler import Planning
from .result_publisher import Outcomes
from .roadmap_publisher import RoadmapView
from .services import Services

_CHORE_PERIOD = 1.0  # s


class PlannerNode(Node):
    """Stands in for Nav2's planner_server. Raises SettingError for a bad parameter."""

    def __init__(self, loop: Loop, **node_options: Any) -> None:
        super().__init__('agv_turn_planner', **node_options)
        self.log = log = Log(self.get_logger().name)
        # The site logs a roadmap's warnings through ROS; Python would print them a second time.
        logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())
        self._loop = loop
        self._own_parameters = parameters = Parameters(self)
        for typo in parameters.typos():
            log.warning(typo)

        locator = Locator(self, parameters)
        self._site = site = Site(parameters, loop, log)
        view = RoadmapView(self, site, locator, log)
        self._outcomes = outcomes = Outcomes(self, log, view.results)
        self._heartbeat = Heartbeat(self, lambda: parameters.settings.options.bond_heartbeat_period)
        self._loading = MutuallyExclusiveCallbackGroup()  # transitions and reloads take turns
        self._lifecycle = lifecycle = Lifecycle(self, log, self._perform, self._loading)
        planning = Planning(site, locator, loop, self.get_clock())
        self._requests = Requests(lifecycle, planning, outcomes, loop)
        self._own_services = Services(site, locator, log)
        diagnostics = Diagnostics(self, lifecycle, site, locator, outcomes)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        for chore in (diagnostics.publish, view.follow_agv):
            self.create_timer(_CHORE_PERIOD, chore, clock=steady)
        loop.soon(self._start)

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        """Leave warnings of a QoS mismatch to the peer: each slows every turn of the executor."""
        return super().create_publisher(
            *arguments, **options, event_callbacks=no_publisher_events()
        )

    def leave(self) -> None:
        """Break the bond and leave the ROS graph."""
        self._heartbeat.stop()
        self.destroy_node()

    async def _start(self) -> None:
        """With autostart, a client that waits for a server must find it ready."""
        change = self._lifecycle.change
        autostart = self._own_parameters.settings.options.autostart
        if autostart and not (await change('configure') and await change('activate')):
            self._loop.stop(1)
            return
        try:
            self._requests.serve(self, self._own_parameters)
            self._own_services.serve(self, self._loading)
        except Exception as error:  # the loop would carry on, with a node that serves nothing
            self.log.error(f'cannot offer the actions and services: {error}')
            self._loop.stop(1)
        else:
            self.log.info('ready' if autostart else 'waiting for a lifecycle manager')

    async def _perform(self, transition: str) -> bool:
        if transition == 'configure':
            try:
                await self._site.load()
            except RoadmapError as error:
                self.log.error(str(error))
                return False
        if transition == 'activate':
            self._heartbeat.start()
        if transition in ('deactivate', 'shutdown'):
            self._requests.withdraw_all('the planner was deactivated')
            self._heartbeat.stop()
            self._outcomes.clear_markers()
        if transition in ('cleanup', 'shutdown'):
            self._site.unload()
        return True
