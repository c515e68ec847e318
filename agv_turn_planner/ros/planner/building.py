"""What the planner knows of a building for now: the AGV's level, and the holds that are open."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from std_msgs.msg import String

from ...common.phrases import listed
from ...control.gate import RELEASE_TIME
from ...errors import InvalidRequestError, SettingError
from ...roadmap import Roadmap
from ...traffic import Traffic
from ..runtime.json_topics import EVERY_CHANGE, HOLD_RELEASE, STATUS_TOPIC
from ..runtime.managed_node import ManagedNode
from .settings import Options, Settings


class Building:
    """Keeps the parameters `current_level` and `goal_level` in step with the follower's status."""

    def __init__(self, node: ManagedNode[Settings]) -> None:
        self._node = node
        self._released: dict[str, float] = {}  # when each was last heard
        self._status: dict[str, Any] = {}
        self._in_cabin: dict[str, Any] = {}  # the start, as it was when a ride began
        node.create_subscription(String, STATUS_TOPIC, self._hear_status, EVERY_CHANGE)
        node.create_subscription(String, HOLD_RELEASE, self._hear_release, 100)

    def with_open_holds(self, traffic: Traffic, roadmap: Roadmap) -> Traffic:
        """Return the traffic with the holds that are being released."""
        names = self._live().keys() & roadmap.holds
        return replace(traffic, open_holds=names) if names else traffic

    def placed(self, roadmap: Roadmap, options: Options, is_agv: bool) -> dict[str, Any]:
        """Return what a trip between poses needs in a building, as arguments of Planner.plan."""
        if not roadmap.levels:
            return {}
        if not options.current_level:
            known = listed(roadmap.levels)
            raise InvalidRequestError(
                f"the AGV's level is unknown; set current_level to one of {known}"
            )
        levels = {'start_level': options.current_level, 'goal_level': options.goal_level or None}
        return levels | self._in_cabin if is_agv else levels  # a new map may move the pose for now

    def _hear_status(self, message: String) -> None:
        with suppress(ValueError, TypeError, KeyError):  # anyone may publish there
            before, status = self._status, dict(json.loads(message.data))
            self._status, level, pose = status, status['level'], status['pose']
            if not status['riding']:
                self._in_cabin = {}
            elif pose and not self._in_cabin:
                point = pose['x'], pose['y']
                self._in_cabin = {'start': point, 'start_yaw': pose['yaw'], 'start_speed': 0.0}
            if level and level != before.get('level'):
                self._set('current_level', level)
                # The goal stays on its level through a ride, and through a restart of this node.
                goes_on = status['state'] != 'idle' and status['goal_level'] != level
                if goes_on and not self._node.settings.options.goal_level:
                    self._set('goal_level', status['goal_level'] or '')
            if status['state'] == 'arrived' and level == self._node.settings.options.goal_level:
                self._set('goal_level', '')

    def _set(self, name: str, level: str) -> None:
        if level != getattr(self._node.settings.options, name):
            try:
                self._node.parameters.set(name, level)
                self._node.log.info(f'{name} is {level!r}')
            except SettingError as error:
                self._node.log.warning(f"ignored the follower's level: {error}")

    def _hear_release(self, message: String) -> None:
        self._released = {**self._live(), message.data: self._now()}

    def _live(self) -> dict[str, float]:
        now = self._now()
        return {name: at for name, at in self._released.items() if 0 <= now - at <= RELEASE_TIME}

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds) * 1e-9
