"""The follower node: its parts, and what each lifecycle transition does to them."""

import time
from collections.abc import Collection
from typing import Any

from ...control.errors import FollowingError
from ...control.settings import check_drivable
from ...errors import SettingError
from ..pose.pose_listener import PoseListener
from ..runtime.costmap_service import serve_clearing
from ..runtime.executor import EventLoop
from ..runtime.managed_node import ManagedNode
from .action_server import FollowPathServer
from .control_loop import ControlLoop
from .health import FollowerHealth
from .settings import Settings

_SPARE_TIME = 2.0  # s of real time past the longest braking; a simulated clock may stand still


class FollowerNode(ManagedNode[Settings]):
    """Stands in for Nav2's controller_server. Raises SettingError for a bad parameter."""

    def __init__(self, loop: EventLoop, **node_options: Any) -> None:
        super().__init__('agv_follower', Settings(), loop, **node_options)
        poses = PoseListener(self, lambda: self.settings.pose)
        self._control = ControlLoop(self, poses)
        self._server = FollowPathServer(self, self._control)
        self.diagnostics.checks = FollowerHealth(self, poses, self._control, self._server).checks()
        self.parameters.on_change = self._check_change

    def serve(self) -> None:
        self._server.serve()
        serve_clearing(self, 'local_costmap')

    async def on_transition(self, transition: str) -> bool:
        if transition == 'configure':
            try:
                check_drivable(self.settings.vehicle, self.settings.following)
            except SettingError as error:
                self.log.error(str(error))
                return False
        if transition in ('deactivate', 'shutdown'):
            await self._come_to_rest()
        return True

    def close(self) -> None:
        self._control.close()
        super().close()

    async def _come_to_rest(self) -> None:
        reason = FollowingError('the follower was deactivated')
        self._server.withdraw(reason)
        if follower := self._control.follower:
            deadline = time.monotonic() + follower.longest_braking + _SPARE_TIME
            while self._control.is_driving and time.monotonic() < deadline:
                await self.loop.pause()
        self._control.halt(reason)

    def _check_change(self, new: Settings, _: Collection[str]) -> None:
        old = self.settings
        if new.options.enable_stamped_cmd_vel != old.options.enable_stamped_cmd_vel:
            raise SettingError('enable_stamped_cmd_vel is read only at start')
        if (new.vehicle, new.following) != (old.vehicle, old.following):
            if self._control.is_driving:
                raise SettingError('the AGV is driving; change this at rest, or use speed_limit')
            if self.lifecycle.state != 'unconfigured':
                check_drivable(new.vehicle, new.following)
