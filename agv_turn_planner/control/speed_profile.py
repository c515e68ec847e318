"""The fastest speed from which the AGV can still keep to every limit ahead on its run."""

import math

import numpy as np

from ..common.geometry import Floats
from ..motion.runs import Ramps
from ..route import RouteDrive
from ..vehicle import Vehicle
from .bends import CELL, braking_shares, speed_caps
from .steering import PREVIEW_STEPS, Steering

_MARGIN = 0.01  # m by which a slow lane is lengthened at each end, against noise in the pose
_SPREAD = 0.9  # of ramp_time, by which S-curves spread a change of speed to each side


class SpeedProfile:
    """The limits along a run: those of its lanes, and with `steering` those of its bends.

    `entry_limit` holds before the run's start.
    """

    def __init__(
        self, run: RouteDrive, vehicle: Vehicle, steering: Steering | None, entry_limit: float
    ) -> None:
        limits = np.concatenate([[entry_limit], run.limits])
        margins = _MARGIN + _SPREAD * vehicle.ramp_time * np.minimum(limits, vehicle.max_speed)
        begins = np.concatenate([[-math.inf, -math.inf], run.offsets[1:-1]]) - margins
        ends = np.concatenate([[0.0], run.offsets[1:-1], [math.inf]]) + margins
        zones = np.array([begins, ends, limits])
        if steering:
            zones = np.hstack([zones, speed_caps(run, vehicle, steering)])
        self._begins, self._ends, self._limits = zones
        self._length = run.length
        self._envelopes: dict[float, list[float]] = {}  # by deceleration
        self._lost = np.zeros(2), np.zeros(2)  # offsets, and the metres of braking lost up to each
        if steering and vehicle.wheel_separation and vehicle.ramps:
            down = vehicle.ramps.down
            speeds = np.array(self._envelope(down))
            shares = braking_shares(run, speeds, vehicle.wheel_separation, down)
            self._lost = CELL * np.arange(len(shares), dtype=float), CELL * np.cumsum(1 - shares)
        self._rooms = self._begins - np.interp(self._begins, *self._lost)

    def lost(self, begin: float, end: float) -> float:
        """Return how many of the metres between two offsets are lost to braking, for steering."""
        before, after = np.interp([begin, end], *self._lost).tolist()
        return float(max(0.0, after - before))

    def limit(self, offset: float, ramps: Ramps, lead: float) -> float:
        """Return the most that the lanes allow at this offset, braking `lead` metres early."""
        room = np.maximum(self._rooms - (offset - self.lost(-1.0, offset) + lead), 0.0)
        return float(ramps.braking_speed(room, self._limits)[self._ends > offset].min())

    def speeds_ahead(
        self, offset: float, speed: float, most: float, ramps: Ramps, step: float
    ) -> list[float]:
        """Return roughly the mean speeds in the next steps of time, for the steering's preview."""
        if ramps.down not in self._envelopes:
            self._envelopes[ramps.down] = self._envelope(ramps.down)
        limits, speeds = self._envelopes[ramps.down], []
        for _ in range(PREVIEW_STEPS):
            cell = min(max(0, round((offset + speed * step) / CELL)), len(limits) - 1)
            speed, distance = ramps.ramp(speed, min(limits[cell], most), step)
            speeds.append(distance / step)
            offset += distance
        return speeds

    def _envelope(self, deceleration: float) -> list[float]:
        """Return the limit in each cell, with braking for all that lies ahead and for the stop."""
        count = math.ceil(self._length / CELL) + 1
        squares: Floats = np.full(count, math.inf)
        firsts, lasts = (
            np.clip(e / CELL, 0, count - 1).round() for e in (self._begins, self._ends)
        )
        for first, last, limit in zip(firsts.tolist(), lasts.tolist(), self._limits, strict=True):
            cells = squares[int(first) : int(last) + 1]
            np.minimum(cells, limit**2, out=cells)
        squares[-1] = 0.0
        gained = 2 * deceleration * CELL * np.arange(count)
        least = np.minimum.accumulate((squares + gained)[::-1])[::-1]
        limits: list[float] = np.sqrt(np.maximum(least - gained, 0.0)).tolist()
        return limits
