"""A request's poses, in the roadmap's frame."""

import math
import time
from collections import OrderedDict
from typing import Any, TypeVar

from ...planner import MAX_VIA_POINTS
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..pose.transforms import Transform

_REPLAN_INTERVAL = 5.0  # s; Nav2's trees send a goal again sooner than this
_STANDING_STILL = 0.1  # m that a goal may seem to move by noise in the AGV's pose
_REMEMBERED = 2 * (MAX_VIA_POINTS + 1)

_Value = TypeVar('_Value')


class RequestPoses:
    """Keeps a goal that is given in a frame on the AGV from moving with it.

    Humble's bt_navigator sends such a goal again, unchanged, with each replan.
    """

    def __init__(self, poses: PoseListener) -> None:
        self._poses = poses
        # A trip outlasts TF's history, so each frame is remembered as it was at each stamp.
        self._frames_at_stamps: OrderedDict[object, Transform] = OrderedDict()
        self._unstamped: OrderedDict[object, tuple[Transform, float]] = OrderedDict()

    def start(self, stamped: Any, frame: str) -> Transform:
        """Return a start in the frame. Raises PoseError or InvalidRequestError."""
        pose = _read(stamped, frame, 'the start', with_heading=True)
        return self._poses.transform(frame, stamped.header.frame_id).compose(pose)

    def goal(self, stamped: Any, frame: str, what: str, *, with_heading: bool) -> Transform:
        """Return a goal or a via point in the frame. Raises PoseError or InvalidRequestError."""
        pose = _read(stamped, frame, what, with_heading=with_heading)
        source, stamp = stamped.header.frame_id, stamped.header.stamp
        if source == frame or not self._poses.moves_with_agv(source, frame):
            return self._poses.transform(frame, source).compose(pose)
        try:
            if seconds := stamp.sec + stamp.nanosec * 1e-9:
                return self._frame_at(frame, source, seconds).compose(pose)
            return self._unless_receding(frame, source, pose)
        except PoseError as error:
            raise PoseError(
                f'{what} is in {source!r}, which moves with the AGV, and {error}; '
                f'give it in {frame!r}, or stamp it with the present time'
            ) from None

    def _frame_at(self, frame: str, source: str, stamp: float) -> Transform:
        key = frame, source, stamp, self._poses.clock.jumps
        transform = self._frames_at_stamps.get(key) or self._poses.transform(frame, source, stamp)
        _remember(self._frames_at_stamps, key, transform)
        return transform

    def _unless_receding(self, frame: str, source: str, pose: Transform) -> Transform:
        """With no stamp, a replan cannot be told from a new goal that is just as far ahead."""
        key, now = (frame, source, pose), time.monotonic()
        here = self._poses.transform(frame, source).compose(pose)
        first, last_asked = self._unstamped.get(key, (here, now))
        if now - last_asked > _REPLAN_INTERVAL:
            first = here
        _remember(self._unstamped, key, (first, now))
        if math.dist(first.point, here.point) > _STANDING_STILL:
            raise PoseError('it has no stamp, so it has moved since it was last sent')
        return here


def _read(stamped: Any, frame: str, what: str, *, with_heading: bool) -> Transform:
    orientation = stamped.pose.orientation if with_heading else None
    pose = Transform.read(what, stamped.pose.position, orientation)
    if not stamped.header.frame_id:
        raise PoseError(f"{what} has an empty frame_id; the roadmap's frame is {frame!r}")
    return pose


def _remember(memory: OrderedDict[object, _Value], key: object, value: _Value) -> None:
    memory[key] = value
    memory.move_to_end(key)
    if len(memory) > _REMEMBERED:
        memory.popitem(last=False)
