"""Where the AGV is and how fast it moves, from its poses and the commands that it was sent.

Odometry's twist is often missing, late or off, so speeds come from the poses alone.
"""

import math

from ..common.geometry import wrap
from .base_model import BaseModel
from .kinematics import Pose, Velocity

_BANDWIDTH = 4.0  # rad/s; higher follows a hold sooner, and lets more noise through
_JUMP = 0.06  # m or rad; so large a surprise, out of the blue, is localisation and not motion
_LONGEST_STEP = 0.1  # s over which the track is taken to be one arc


class Estimator:
    """An alpha-beta filter around the model of the base. Its yaw is not wrapped."""

    def __init__(self, model: BaseModel, pose: Pose, stamp: float) -> None:
        self.pose = self._measured = pose
        self.stamp = stamp
        self._model = model
        self._biases = [0.0, 0.0]  # by how much the AGV is faster than the model, on each axis
        self._travels = 0.0, 0.0
        self._was_surprised = False

    def observe(self, measured: Pose, stamp: float) -> None:
        """Take the pose that the AGV had at this time. An old one is ignored."""
        seconds = stamp - self.stamp
        if seconds < 0.001:
            return
        expected = self.predict(stamp)[0]
        measured = measured._replace(yaw=expected.yaw + wrap(measured.yaw - expected.yaw))
        dx, dy, turned = (new - old for new, old in zip(measured, expected, strict=True))
        is_surprised = max(math.hypot(dx, dy), abs(turned)) > _JUMP
        if is_surprised and not self._was_surprised:
            self._add_travel(self.pose, expected)
            self.pose = measured
        else:
            self._add_travel(self._measured, measured)
            decay = math.exp(-_BANDWIDTH * seconds)
            gain, speed_gain = 1 - decay**2, (1 - decay) ** 2 / seconds
            x, y, yaw = expected
            self.pose = Pose(x + gain * dx, y + gain * dy, yaw + gain * turned)
            self._biases[0] += speed_gain * expected.offset_to(measured.x, measured.y)[0]
            self._biases[1] += speed_gain * turned
        self._measured, self.stamp, self._was_surprised = measured, stamp, is_surprised

        # What a better model explains is no longer bias.
        before = [self._model.state(axis, stamp)[0] for axis in (0, 1)]
        self._model.learn(stamp, self._travels)
        for axis, speed in enumerate(before):
            self._biases[axis] += speed - self._model.state(axis, stamp)[0]

    def predict(self, time: float) -> tuple[Pose, Velocity]:
        """Return the pose and the velocity at a time up to which the commands are known."""
        state, pose, (bias, turning_bias) = self._model.state, self.pose, self._biases
        seconds = max(0.0, time - self.stamp)
        count = max(1, math.ceil(seconds / _LONGEST_STEP - 1e-6))
        step = seconds / count
        (speed, distance), (rotation_speed, angle) = state(0, self.stamp), state(1, self.stamp)
        for number in range(1, count + 1):
            distance_before, angle_before, until = distance, angle, self.stamp + number * step
            (speed, distance), (rotation_speed, angle) = state(0, until), state(1, until)
            pose = pose.moved(
                distance - distance_before + bias * step, angle - angle_before + turning_bias * step
            )
        return pose, Velocity(speed + bias, rotation_speed + turning_bias)

    def _add_travel(self, begin: Pose, end: Pose) -> None:
        midway = begin._replace(yaw=(begin.yaw + end.yaw) / 2)
        distance, angle = self._travels
        self._travels = distance + midway.offset_to(end.x, end.y)[0], angle + end.yaw - begin.yaw
