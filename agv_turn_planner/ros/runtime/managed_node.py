"""A node that Nav2's lifecycle manager can manage, or that starts itself."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from nav2_msgs.srv import ClearEntireCostmap
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from .bond import Heartbeat
from .diagnostics import Diagnostics
from .distributions import set_success
from .executor import EventLoop
from .lifecycle import Lifecycle
from .log import Log
from .parameters import Parameters
from .responses import send_response
from .settings import NodeSettings
from .twins import TwinWatch

_Settings = TypeVar('_Settings', bound=NodeSettings)


class ManagedNode(Node, Generic[_Settings]):
    """Has a log, parameters, the lifecycle, the bond and diagnostics.

    A subclass gives `serve` and `on_transition`. Raises SettingError for a bad parameter.
    """

    def __init__(self, name: str, defaults: _Settings, loop: EventLoop, **options: Any) -> None:
        super().__init__(name, **options)
        self.loop = loop
        self.log = Log(self.get_logger().name)
        self.parameters = Parameters(self, defaults)
        for typo in self.parameters.typos():
            self.log.warning(typo)
        self._heartbeat = Heartbeat(self, lambda: self.settings.lifecycle.bond_heartbeat_period)
        self.transitions = MutuallyExclusiveCallbackGroup()  # for what must take turns with them
        self.lifecycle = Lifecycle(self, self.log, self._perform, self.transitions)
        self.diagnostics = Diagnostics(self)
        self.twins = TwinWatch(self, self.log, self.diagnostics)
        # Of real time.
        self.each_second: list[Callable[[], None]] = [self.twins.look, self.diagnostics.publish]
        self.create_timer(1.0, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        loop.soon(self._start)

    @property
    def settings(self) -> _Settings:
        """The values of the parameters at this moment."""
        return self.parameters.settings

    def serve(self) -> None:
        """Offer the node's actions and services. With autostart, it is active by then."""
        raise NotImplementedError

    async def on_transition(self, transition: str) -> bool:
        """Configure, activate, deactivate, cleanup or shutdown, and say whether that worked."""
        raise NotImplementedError

    def close(self) -> None:
        """Break the bond and leave the ROS graph."""
        self._heartbeat.stop()
        self.destroy_node()

    def create_service(self, srv_type: Any, srv_name: str, callback: Any, **options: Any) -> Any:
        """Answer every call: also if the callback raises, and again if rclpy drops the answer."""

        async def answer(request: Any, response: Any) -> Any:
            answered = await self.loop.logging_faults(callback, request, response)
            return answered or srv_type.Response()

        service = super().create_service(srv_type, srv_name, answer, **options)
        send = service.send_response
        service.send_response = lambda *sent: send_response(
            lambda: send(*sent), srv_name, self.loop, self.log
        )
        return service

    def serve_clearing(self, costmap: str) -> None:
        """Nav2's stock trees need this service. It changes nothing, so opens no closed aisle."""

        def succeed(_: Any, response: Any) -> Any:
            set_success(response, True)
            return response

        self.create_service(ClearEntireCostmap, f'{costmap}/clear_entirely_{costmap}', succeed)

    def _tick(self) -> None:
        for task in self.each_second:
            task()

    async def _start(self) -> None:
        """With autostart, a client that waits for a server must find it ready."""
        change, autostart = self.lifecycle.change, self.settings.lifecycle.autostart
        if autostart and not (await change('configure') and await change('activate')):
            self.loop.stop(1)
            return
        try:
            self.serve()
        except Exception as error:  # the loop would carry on, with a node that serves nothing
            self.log.error(f'cannot offer the actions and services: {error}')
            self.loop.stop(1)
        else:
            self.log.info('ready' if autostart else 'waiting for a lifecycle manager')

    async def _perform(self, transition: str) -> bool:
        if not await self.on_transition(transition):
            return False
        if transition == 'activate':
            self._heartbeat.start()
        if transition in ('deactivate', 'shutdown'):
            self._heartbeat.stop()
        return True
