"""The follower node: its parts, and what each lifecycle transition does to them."""

from collections.abc import Collection
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_srvs.srv import Trigger

from ...control.errors import FollowingError
from ...control.settings import check_drivable
from ...errors import SettingError
from ..pose.pose_listener import PoseListener
from ..runtime.executor import EventLoop
from ..runtime.managed_node import ManagedNode
from .action_server import FollowPathServer
from .control_loop import ControlLoop
from .health import FollowerHealth
from .settings import Settings
from .status import StatusReporter

_FROM_ANYONE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_READ_AT_START = 'enable_stamped_cmd_vel', 'odom_topic', 'speed_limit_topic'


class FollowerNode(ManagedNode[Settings]):
    """Stands in for Nav2's controller_server. Raises SettingError for a bad parameter."""

    def __init__(self, loop: EventLoop, **node_options: Any) -> None:
        super().__init__('agv_follower', Settings(), loop, **node_options)
        poses = PoseListener(self, lambda: self.settings.pose, self.settings.options.odom_topic)
        self._control = ControlLoop(self, poses)
        self._status = StatusReporter(self, poses, self._control)
        self._server = FollowPathServer(self, self._control, self._status)
        self.diagnostics.checks = FollowerHealth(self, poses, self._control, self._server).checks()
        self.parameters.on_change = self._check_change
        self.create_subscription(
            PoseWithCovarianceStamped, 'initialpose', lambda _: self._trust_pose(), _FROM_ANYONE
        )

    def serve(self) -> None:
        self._server.serve()
        self.serve_clearing('local_costmap')
        self.create_service(Trigger, '~/reset', self._reset)
        self.create_service(Trigger, '~/pause', partial(self._set_pause, True))
        self.create_service(Trigger, '~/resume', partial(self._set_pause, False))

    async def on_transition(self, transition: str) -> bool:
        if transition == 'configure':
            try:
                check_drivable(self.settings.vehicle, self.settings.following)
            except SettingError as error:
                self.log.error(str(error))
                return False
        if transition in ('deactivate', 'shutdown'):
            self._server.withdraw(FollowingError('the follower was deactivated'))
            while self._control.is_driving:
                await self.loop.pause()
        return True

    def close(self) -> None:
        self._control.close()
        self._status.close()
        super().close()

    def _set_pause(self, is_paused: bool, _: object, response: Any) -> Any:
        self._control.is_paused = is_paused
        self._status.publish()
        response.success, response.message = True, 'paused' if is_paused else 'resumed'
        self.log.info(response.message)
        return response

    def _reset(self, _: object, response: Any) -> Any:
        self._control.gate.reset()
        self._status.publish()
        response.success, response.message = True, self._trust_pose()
        return response

    def _trust_pose(self) -> str:
        localisation = self._control.localisation
        message = 'there was no fault'
        if localisation.fault:
            self.log.info(message := f'cleared the fault: {localisation.fault}')
        localisation.reset()
        return message

    def _check_change(self, new: Settings, _: Collection[str]) -> None:
        old = self.settings
        for name in _READ_AT_START:
            if getattr(new.options, name) != getattr(old.options, name):
                raise SettingError(f'{name} is read only at start')
        if (new.vehicle, new.following) != (old.vehicle, old.following):
            if self._control.is_driving:
                raise SettingError('the AGV is driving; change this at rest, or use speed_limit')
            if self.lifecycle.state != 'unconfigured':
                check_drivable(new.vehicle, new.following)
