"""The steps and turns that show what a base can do, within a given stretch of floor."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from ..common.geometry import Floats, wrap
from ..common.setting_fields import check_ranges, setting
from ..control.kinematics import STOP, Pose, Velocity

SIDE_ROOM = 0.5  # m
_FIRST = Velocity(0.2, 0.3)  # so slow that any base stops in time
_GROWTH = 1.25, 2.5  # the least and the most by which a step is faster than the last
_ARC_ROOM = 0.25  # of the distance
_CREEP = 0.01  # m/s or rad/s, and half of the metres or radians for which it is tried
_SPAN = 0.4  # s over which a speed is measured
_STEADY = 0.01  # m/s or rad/s between two spans
_LONGEST_DELAY = 2.0  # s
_LONGEST_STEP = 40.0  # s
_DOES_NOT_MOVE = (
    'by its odometry the AGV does not move as commanded: '
    'check that cmd_vel reaches the base, and that nothing holds it'
)

_Result = TypeVar('_Result')
_Commands = Generator[Velocity, None, _Result]


class SurveyError(Exception):
    """The measurement cannot go on. The AGV must be stopped."""


@dataclass(frozen=True)
class Bounds:
    """What the AGV may do while it is measured."""

    distance: float = setting(5.0, 2.0, 100.0, 'm', 'Farthest that the AGV drives ahead')
    max_speed: float = setting(0.5, 0.05, 100.0, 'm/s', 'Top driving speed')
    max_reverse_speed: float = setting(0.0, 0.0, 100.0, 'm/s', 'Top speed in reverse; 0 is never')
    max_rotation_speed: float = setting(1.0, 0.05, 100.0, 'rad/s', 'Top turning speed')

    def __post_init__(self) -> None:
        check_ranges(self)


class Step(NamedTuple):
    """A command that was held from rest until the speed was steady, and then a stop."""

    command: Velocity
    duration: float  # s
    rows: Floats  # seconds since the command, metres driven, yaw (not wrapped), x and y


@dataclass
class Record:
    """What a survey has seen."""

    steps: list[Step] = field(default_factory=list)
    arc: Step | None = None
    first_turn: Step | None = None  # after driving, so the casters have to swivel
    least: Velocity = STOP  # that the motors act on


class Survey:
    """Call `command` in each period and send what it returns, until `is_done`."""

    def __init__(self, bounds: Bounds) -> None:
        self.record, self.is_done = Record(), False
        self._bounds, self._commands = bounds, self._procedure()
        self._start: Pose | None = None
        self._rows: list[tuple[float, float, float, float, float]] = []
        self._now = self._ahead = 0.0
        self._patience = _LONGEST_DELAY  # s that a command may take to show

    def command(self, pose: Pose, stamp: float, now: float) -> Velocity:
        """Take odometry's latest pose, and return the command. Raises SurveyError."""
        self._start, self._now = self._start or pose, now
        _, driven, yaw, x, y = self._rows[-1] if self._rows else (0.0, 0.0, pose.yaw, *pose[:2])
        turn = wrap(pose.yaw - yaw)
        driven += Pose(x, y, yaw + turn / 2).offset_to(*pose[:2])[0]
        if not self._rows or stamp > self._rows[-1][0]:
            self._rows.append((stamp, driven, yaw + turn, *pose[:2]))
        command = next(self._commands, None)
        self.is_done = command is None
        self._ahead, left = self._start.offset_to(*pose[:2])
        is_inside = -SIDE_ROOM < self._ahead < self._bounds.distance and abs(left) < SIDE_ROOM
        if command and command.speed and not is_inside:
            raise SurveyError(
                f'the AGV has left its floor: it is {self._ahead:.2f} m ahead of its start, '
                f'and {abs(left):.2f} m to the side'
            )
        return command or STOP

    def _procedure(self) -> _Commands[None]:
        bounds = self._bounds
        yield from self._until_steady(STOP)
        end = (1 - _ARC_ROOM) * bounds.distance
        forward = yield from self._ladder(bounds.max_speed, end)
        if bounds.max_reverse_speed:
            yield from self._ladder(-bounds.max_reverse_speed, 0.0)
        least_speed = yield from self._least(0)

        # Wheels that share a limit cannot speed up and begin a turn at once.
        speed = forward.command.speed * min(0.8, self._room_for(forward, bounds.distance - 0.2))
        length = _length(forward) * speed / forward.command.speed
        rate = min(_FIRST.rotation_speed, bounds.max_rotation_speed, speed * SIDE_ROOM / length**2)
        self.record.arc = yield from self._step(Velocity(speed, rate))

        top = bounds.max_rotation_speed
        self.record.first_turn = yield from self._step(Velocity(0.0, top))
        for rate in min(_FIRST.rotation_speed, top), top:
            self.record.steps.append((yield from self._step(Velocity(0.0, rate))))
        self.record.least = Velocity(least_speed, (yield from self._least(1)))

    def _ladder(self, top: float, end: float) -> _Commands[Step]:
        """Make ever faster steps, each sure to stop before `end`, and return the last."""
        speed = math.copysign(min(_FIRST.speed, abs(top)), top)
        while True:
            step = yield from self._step(Velocity(speed, 0.0))
            self.record.steps.append(step)
            growth = min(_GROWTH[1], top / speed, self._room_for(step, end))
            if growth < _GROWTH[0]:
                return step
            speed *= growth

    def _room_for(self, step: Step, end: float) -> float:
        """Return how many times faster it may be made. Its length grows at most as the square."""
        room = max(0.0, math.copysign(1.0, step.command.speed) * (end - self._ahead))
        return min(room / _length(step), math.sqrt(room / _length(step)))

    def _step(self, command: Velocity) -> _Commands[Step]:
        first, begin = len(self._rows) - 1, self._now
        yield from self._until_steady(command)
        duration = self._now - begin
        yield from self._until_steady(STOP)
        rows = np.array(self._rows[first:])
        rows[:, :2] -= begin, rows[0, 1]
        return Step(command, duration, rows)

    def _until_steady(self, command: Velocity) -> _Commands[None]:
        begin, axis, fastest = self._now, int(not command.speed), 0.0
        while True:
            yield command
            seconds, speeds = self._now - begin, self._speeds(0.0)
            fastest = max(fastest, abs(speeds[axis]))
            if command.speed and fastest > _STEADY:
                self._patience = min(self._patience, seconds + _SPAN)
            is_steady = seconds > 2 * _SPAN and np.abs(speeds - self._speeds(_SPAN)).max() < _STEADY
            if command == STOP:
                if is_steady and np.abs(speeds).max() < _STEADY:
                    return
            elif (
                seconds > (_LONGEST_DELAY if axis else self._patience) or fastest > 5 * _STEADY
            ) and (math.copysign(1.0, command[axis]) * speeds[axis] < max(_STEADY, fastest / 2)):
                raise SurveyError(_DOES_NOT_MOVE)
            elif is_steady and fastest > abs(command[axis]) / 4:
                return
            if seconds > _LONGEST_STEP:
                raise SurveyError(f'the speed has not settled in {_LONGEST_STEP:g} s')

    def _least(self, axis: int) -> _Commands[float]:
        """Return the slowest of some rising commands that moves the AGV, or 0 if the first does."""
        for number in count():
            speed, begin, before = _CREEP * 1.25**number, self._now, self._rows[-1][1 + axis]
            while self._now - begin < max(2 * _CREEP / speed, 1.0):
                yield Velocity(0.0, speed) if axis else Velocity(speed, 0.0)
            yield from self._until_steady(STOP)
            if self._rows[-1][1 + axis] - before > _CREEP:
                break
            if speed > _FIRST[axis]:
                raise SurveyError(_DOES_NOT_MOVE)
        return speed if number else 0.0

    def _speeds(self, ago: float) -> Floats:
        """Return the mean speed and rate of turn over one span, which ended so long ago."""
        times, *travels = np.array(self._rows[-round(2 * _SPAN * 200) :]).T[:3]
        ends = times[-1] - ago - np.array([_SPAN, 0.0])
        return np.array([np.diff(np.interp(ends, times, each))[0] / _SPAN for each in travels])


def _length(step: Step) -> float:
    return abs(float(step.rows[-1, 1]))
