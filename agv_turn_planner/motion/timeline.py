"""A route's motion over time, as phases that each have one acceleration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats, wrap
from .runs import Ramps, stretches
from .shapes import Shape

_CURVE_STEP = 0.25  # m between the key points on a curve, at most
_CURVE_TURN = 0.1  # rad between them, at most
_MOST_ON_A_CURVE = 10_000
_SAME = 1e-7


class Phase(NamedTuple):
    """A drive along a shape, or with no shape a turn on the spot."""

    duration: float
    pose: tuple[float, float, float]  # where a turn began
    shape: Shape | None
    begin: float  # m along the shape, or rad turned so far
    entry_rate: float  # m/s along the shape, or rad/s
    exit_rate: float
    limit: float = 0.0  # m/s, negative when backing up
    speeds: tuple[float, float] = (0.0, 0.0)  # at both ends, where it sheds speed on the spot

    def rows(self, times: Floats) -> Floats:
        """Return x, y, yaw, speed and rate of turn at these times from its start."""
        rates = self.entry_rate + (self.exit_rate - self.entry_rate) * times / self.duration
        progress = self.begin + (self.entry_rate + rates) / 2 * times
        rows = np.zeros((len(times), 5))
        if self.shape is None:
            rows[:, :3] = self.pose
            rows[:, 2] += progress
            rows[:, 3] = np.interp(times, (0.0, self.duration), self.speeds)
            rows[:, 4] = rates
        else:
            rows[:, :3] = self.shape.poses(progress)
            rows[:, 2] += math.pi * (self.limit < 0)
            rows[:, 3] = math.copysign(1.0, self.limit) * rates
            rows[:, 4] = self.shape.curvatures(progress) * rates
        rows[:, 2] = wrap(rows[:, 2])
        return rows + 0.0  # which makes 0 of -0


def wait(pose: tuple[float, float, float], time: float) -> Phase:
    """Return the AGV standing still."""
    return Phase(time, pose, None, 0.0, 0.0, 0.0)


def turn_phases(
    pose: tuple[float, float, float], angle: float, time: float, ramps: Ramps | None = None
) -> list[Phase]:
    """Return a turn from a pose that takes this long."""
    if not (angle and time > 0):
        return [wait(pose, time)]
    # The rate follows from the time, since an edge may have held it below the vehicle's.
    size, sign, turned, phases = abs(angle), math.copysign(1.0, angle), 0.0, []
    spare = math.sqrt(max(0.0, time * time - 4 * size * (ramps.sluggishness if ramps else 0.0)))
    for part in stretches(size, 2 * size / (time + spare), 0.0, 0.0, ramps):
        phases.append(Phase(part.time, pose, None, turned, sign * part[1], sign * part[2]))
        turned += sign * part.length
    return phases


def sampled(phases: Sequence[Phase], times: Floats) -> Floats:
    """Return rows of time, x, y, yaw, speed and rate of turn, for rising times."""
    starts = np.cumsum([0.0, *(phase.duration for phase in phases[:-1])])
    rows = np.empty((len(times), 6))
    rows[:, 0] = times
    firsts = [*np.searchsorted(times, starts).tolist(), len(times)]
    for phase, start, first, last in zip(phases, starts, firsts, firsts[1:], strict=False):
        if last > first:
            rows[first:last, 1:] = phase.rows(np.minimum(times[first:last] - start, phase.duration))
    return rows


def key_points(phases: Sequence[Phase]) -> list[list[float]]:
    """Return such rows, and then the limit ahead, wherever the motion changes.

    Where the speed or the rate of turn jumps, two rows have the same time.
    """
    rows: list[list[float]] = []
    start = 0.0
    for phase in _merged(phases):
        between = 0
        if phase.shape and phase.shape.min_radius < math.inf:
            step = min(_CURVE_STEP, _CURVE_TURN * phase.shape.min_radius)
            between = int(phase.duration * max(phase.entry_rate, phase.exit_rate) / step)
        times = np.linspace(0.0, phase.duration, 2 + min(between, _MOST_ON_A_CURVE))
        timed = zip(times.tolist(), phase.rows(times).tolist(), strict=True)
        new = [[start + time, *row, phase.limit] for time, row in timed]
        if rows and all(
            abs(a - b) < _SAME for a, b in zip(rows[-1][4:6], new[0][4:6], strict=True)
        ):
            rows.pop()
        rows += new
        start += phase.duration
    return rows


def _merged(phases: Sequence[Phase]) -> list[Phase]:
    """Join the phases that go straight on at one acceleration and one limit."""
    merged: list[Phase] = []
    for phase in phases:
        if merged and _carries_on(last := merged[-1], phase):
            duration = last.duration + phase.duration
            merged[-1] = last._replace(duration=duration, exit_rate=phase.exit_rate)
        else:
            merged.append(phase)
    return merged


def _carries_on(one: Phase, two: Phase) -> bool:
    if not (one.shape and two.shape and one.shape.min_radius == two.shape.min_radius == math.inf):
        return False
    slopes = [(phase.exit_rate - phase.entry_rate) / phase.duration for phase in (one, two)]
    gaps = (
        wrap(one.shape.end_heading - two.shape.start_heading),
        one.exit_rate - two.entry_rate,
        one.limit - two.limit,
        slopes[0] - slopes[1],
    )
    return max(map(abs, gaps)) < _SAME
