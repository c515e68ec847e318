"""What /diagnostics says of the follower."""

from collections.abc import Callable

from ...control.follower import State
from ...control.settings import check_drivable
from ...errors import SettingError
from ..pose.pose_health import odometry_health, transform_health
from ..pose.pose_listener import PoseListener
from ..runtime.diagnostics import ERROR, OK, WARN, Health
from ..runtime.managed_node import ManagedNode
from .action_server import FollowPathServer
from .control_loop import ControlLoop
from .settings import Settings

_LONG_PAUSE = 0.15  # s


class FollowerHealth:
    """One check for the goals, one for the base, and two for the pose."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        poses: PoseListener,
        control: ControlLoop,
        server: FollowPathServer,
    ) -> None:
        self._node, self._poses, self._control, self._server = node, poses, control, server

    def checks(self) -> dict[str, Callable[[], Health]]:
        """Return the checks by their names."""
        return {
            'following': self._following,
            'base': self._base,
            'odometry': lambda: odometry_health(self._poses, self._control.pose_frame),
            'transform': self._transform,
        }

    def _following(self) -> Health:
        node, follower = self._node, self._control.follower
        try:
            check_drivable(node.settings.vehicle, node.settings.following)
        except SettingError as error:
            return Health(ERROR, str(error))
        if fault := self._control.localisation.fault:
            return Health(ERROR, str(fault))
        if not node.lifecycle.is_active:
            return Health(WARN, f'the node is {node.lifecycle.state}')
        if not (follower and follower.is_busy and follower.itinerary):
            return Health(WARN if self._server.last_failed else OK, self._server.last)
        values = (
            ('distance to goal (m)', f'{follower.itinerary.distance_to_goal:.2f}'),
            ('distance from path (m)', f'{follower.tracking_error:.3f}'),
            ('commands late by (s)', f'{follower.pause:.3f}'),
        )
        if follower.pause > _LONG_PAUSE:
            advice = 'free the processor, or raise path_spacing in the planner'
            return Health(WARN, f'commands are up to {follower.pause:.2f} s late; {advice}', values)
        if follower.is_paused:
            return Health(OK, 'paused', values)
        if follower.gate.waiting_for:
            return Health(OK, f'waiting for {follower.gate.waiting_for}', values)
        if follower.model.is_held or follower.localisation.blind.is_held:
            return Health(WARN, 'the AGV does not move as commanded: it is slowed or held', values)
        return Health(OK, 'braking' if follower.state is State.STOPPING else 'driving', values)

    def _base(self) -> Health:
        if not self._control.follower:
            return Health(OK, 'not yet driven')
        model = self._control.follower.model
        values = (
            ('delay (s)', f'{model.delay:.2f}'),
            ('share of max_acceleration', model.strengths[0]),
            ('share of max_rotation_acceleration', model.strengths[1]),
        )
        if complaints := model.complaints():
            return Health(WARN, '; '.join(complaints), values)
        return Health(OK, 'it responds as the parameters say', values)

    def _transform(self) -> Health:
        if self._control.frame is None:
            return Health(OK, "unknown until a path gives the pose's frame")
        return transform_health(self._poses, self._control.frame)
