"""The fastest speed from which the AGV can still keep to every limit ahead on its run."""

import math

import numpy as np

from ..common.geometry import Floats
from ..route import RouteDrive
from .kinematics import Rates
from .steering import PREVIEW_STEPS, Steering

_MARGIN = 0.01  # m by which a slow lane is lengthened at each end, against noise in the pose
_CELL = 0.1  # m; the resolution at which bends and curves are measured
_SPAN = 4  # cells over which curvature is averaged


class SpeedProfile:
    """The limits along a run: those of its lanes, and those of the AGV's steering.

    `max_rotation_speed` bounds the speed on a curve, and `steering` where the curvature changes.
    `entry_limit` holds before the run's start.
    """

    def __init__(
        self,
        run: RouteDrive,
        max_rotation_speed: float = math.inf,
        steering: Steering | None = None,
        entry_limit: float = math.inf,
    ) -> None:
        begins = np.concatenate([[-math.inf, -math.inf], run.offsets[1:-1]]) - _MARGIN
        ends = np.concatenate([[0.0], run.offsets[1:-1], [math.inf]]) + _MARGIN
        limits = np.concatenate([[entry_limit], run.limits])
        if steering and np.ptp(run.directions) > 1e-6:
            cells, caps = _steering_limits(run, max_rotation_speed, steering)
            binds = caps < limits[1:].max()
            begins = np.concatenate([begins, cells[binds] - _CELL / 2])
            ends = np.concatenate([ends, cells[binds] + _CELL / 2])
            limits = np.concatenate([limits, caps[binds]])
        self._length = run.length
        self._envelopes: dict[float, list[float]] = {}  # by deceleration
        self._begins, self._ends, self._squares = begins, ends, limits**2

    def limit(self, offset: float, deceleration: float, lead: float = 0.0) -> float:
        """Return the most that the lanes allow at this offset, braking `lead` metres early."""
        room = np.maximum(self._begins - (offset + lead), 0.0)
        squares = self._squares + 2 * deceleration * room
        return math.sqrt(squares[self._ends > offset].min())

    def speeds_ahead(
        self, offset: float, speed: float, most: float, rates: Rates, step: float
    ) -> list[float]:
        """Return roughly the mean speeds in the next steps of time, for the steering's preview."""
        if rates.deceleration not in self._envelopes:
            self._envelopes[rates.deceleration] = self._envelope(rates.deceleration)
        limits, speeds = self._envelopes[rates.deceleration], []
        for _ in range(PREVIEW_STEPS):
            cell = min(max(0, round((offset + speed * step) / _CELL)), len(limits) - 1)
            speed, distance = rates.ramp(speed, min(limits[cell], most), step)
            speeds.append(distance / step)
            offset += distance
        return speeds

    def _envelope(self, deceleration: float) -> list[float]:
        """Return the limit in each cell, with braking for all that lies ahead and for the stop."""
        count = math.ceil(self._length / _CELL) + 1
        squares = np.full(count, math.inf)
        firsts, lasts = (
            np.clip(e / _CELL, 0, count - 1).round() for e in (self._begins, self._ends)
        )
        for first, last, square in zip(firsts.tolist(), lasts.tolist(), self._squares, strict=True):
            cells = squares[int(first) : int(last) + 1]
            np.minimum(cells, square, out=cells)
        squares[-1] = 0.0
        gained = 2 * deceleration * _CELL * np.arange(count)
        least = np.minimum.accumulate((squares + gained)[::-1])[::-1]
        limits: list[float] = np.sqrt(np.maximum(least - gained, 0.0)).tolist()
        return limits


def stopping_speed(
    distance: float, speed: float, deceleration: float, period: float, wait: float = 0.0
) -> float:
    """Return the speed to reach in this period, so as to stop after `distance`; or an angle's.

    That speed is kept for `wait` seconds before the braking begins.
    """
    head_start = deceleration * (period / 2 + wait)
    room = max(0.0, 2 * distance - speed * period)
    return math.sqrt(head_start**2 + deceleration * room) - head_start


def _steering_limits(run: RouteDrive, top: float, steering: Steering) -> tuple[Floats, Floats]:
    count = math.ceil(run.length / _CELL) + 1
    directions = run.mean_directions(_CELL * (np.arange(-_SPAN, count + _SPAN + 1) - 0.5))
    curvatures = (directions[_SPAN:] - directions[:-_SPAN]) / (_SPAN * _CELL)
    here = np.abs(curvatures[_SPAN // 2 : -_SPAN // 2])
    changes = np.abs(curvatures[_SPAN:] - curvatures[:-_SPAN])
    limits = np.minimum(top / (here + 1e-9), steering.speed_limits(changes + 1e-9))
    return np.arange(count, dtype=float) * _CELL, limits
