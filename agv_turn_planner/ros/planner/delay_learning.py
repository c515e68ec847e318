"""Shows the learner of delays each trip that the AGV drives freely."""

import json
from contextlib import suppress

from nav2_msgs.msg import SpeedLimit
from std_msgs.msg import String

from ...common.geometry import Pose
from ...delays import LearnedDelays
from ...route import Route
from ...traffic import Traffic
from ..pose.polling import PolledSubscription
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime.diagnostics import OK, Health
from ..runtime.json_topics import EVERY_CHANGE, STATUS_TOPIC
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap
from .driven_route import DrivenRoute
from .settings import Settings

_PERIOD = 0.1  # s
_MOST_NAMES = 50


class DelayLearning:
    """Keeps `active.learned` up to date. It costs nothing until `learn_delays` is set."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        active: ActiveRoadmap,
        poses: PoseListener,
        driven: DrivenRoute,
    ) -> None:
        self._node, self._active, self._poses, self._driven = node, active, poses, driven
        self._learner: LearnedDelays | None = None
        self._topics: list[PolledSubscription] = []
        self._is_limited = self._is_paused = False
        self._timer = node.create_timer(_PERIOD, self._observe)
        self._timer.cancel()
        node.each_second.append(self.refresh)

    def refresh(self) -> None:
        """Take up the parameters and the roadmap, and let the delays fade. A reload drops them."""
        options, roadmap = self._node.settings.options, self._active.roadmap
        if not (options.learn_delays and roadmap):
            self._learner = None
            self._timer.cancel()
        elif not self._learner or self._learner.roadmap is not roadmap:
            self._learner = LearnedDelays(roadmap)
            self._topics = self._topics or [
                PolledSubscription(self._node, SpeedLimit, 'speed_limit', 1),
                PolledSubscription(self._node, String, STATUS_TOPIC, EVERY_CHANGE),
            ]
            self._timer.reset()
        learned = Traffic()
        self._node.diagnostics.checks.pop('delays', None)
        if self._learner:
            self._node.diagnostics.checks['delays'] = self._health
            self._learner.half_life = options.delay_half_life
            learned = self._learner.traffic(self._poses.clock.now())
        if learned != self._active.learned:
            self._active.learned = learned
            self._active.on_change()

    def _health(self) -> Health:
        """List what has been learned, the longest first."""
        learned = self._active.learned
        times = sorted({**learned.delays, **learned.waits}.items(), key=lambda pair: -pair[1])
        values = tuple((f'{name} (s)', seconds) for name, seconds in times[:_MOST_NAMES])
        return Health(OK, f'{len(times)} learned', values)

    def _observe(self) -> None:
        learner, route = self._learner, self._driven.route
        if not learner or learner.roadmap is not self._active.roadmap:
            return
        with suppress(PoseError):
            if not self._is_slowed_from_outside() and route and self._is_free_trip(route):
                agv = self._poses.pose(learner.roadmap.frame_id)
                learner.observe(route, Pose(*agv.point, agv.yaw), agv.twist.speed, agv.stamp)
                return
        learner.interrupt()

    def _is_free_trip(self, route: Route) -> bool:
        """An obstacle is remembered as such, and must not count a second time."""
        return self._driven.is_under_way and not route.obstacle

    def _is_slowed_from_outside(self) -> bool:
        limits, statuses = (topic.take() for topic in self._topics)
        for limit in limits:
            is_ours = self._node.settings.options.publish_speed_limit
            self._is_limited = bool(limit.speed_limit) and not is_ours
        for status in statuses:
            with suppress(ValueError, KeyError, TypeError):
                self._is_paused = bool(json.loads(status.data)['paused'])
        return self._is_limited or self._is_paused
