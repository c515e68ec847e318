"""How the base responds to commands: as the follower was told, or as it has seen."""

from bisect import bisect_right
from collections import deque
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats
from ..vehicle import Vehicle
from .kinematics import STOP, Velocity, rates_of

_STRENGTHS = (1.0, 0.85, 0.7, 0.55)  # of the accelerations that the follower was told
_EXTRA_DELAYS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, -0.05, -0.1)  # s
_USUAL_JITTER = 0.075  # s of delay that is worth no complaint
_HISTORY = 4.0  # s of commands that are kept
_LESSON_PERIOD = 0.2  # s between two comparisons of the candidates with the AGV
_WINDOW = 5  # such periods over which travel is compared
_MEMORY = 0.93  # of the misfits so far that each comparison keeps
_EVIDENCE = 0.003  # m² or rad² by which a candidate must beat the one in use, besides by half
_EXPLAINED = 0.05, 0.08  # m or rad, and share of the travel, that the best may be off by
MOST_EXCESS = 0.1  # of a speed, by which a base may be faster than commanded
_UNDONE = 12  # comparisons before a hold shows, which it may already have misled
_AFTERMATH = 3.0  # s after a hold in which the AGV's motion says nothing about its base


class _Knot(NamedTuple):
    """A command, and the state of each candidate when it takes effect: by axis, then strength."""

    command: Velocity
    speeds: list[list[float]]
    travels: list[list[float]]


class BaseModel:
    """Replays the commands through candidate bases, and uses the one that moves like the AGV.

    An axis is 0 for driving and 1 for turning. Travel is in metres or radians from any origin.
    """

    def __init__(self, vehicle: Vehicle, delay: float, now: float, velocity: Velocity = STOP):
        self.delay = self.told_delay = delay
        self.is_held = False  # whether something else slows the AGV, as a collision monitor does
        self._rates = [[rates.scaled(each) for each in _STRENGTHS] for rates in rates_of(vehicle)]
        self._delays = [delay + extra for extra in _EXTRA_DELAYS if delay + extra > -1e-9]
        self._chosen = [0, 0]
        # For each candidate, the sums of error², of error times travel, and of travel².
        self._sums = np.zeros((3, 2, len(_STRENGTHS), len(self._delays)))
        self.restart(now, velocity)

    @property
    def strengths(self) -> tuple[float, float]:
        """The shares of its accelerations that the base really has."""
        return _STRENGTHS[self._chosen[0]], _STRENGTHS[self._chosen[1]]

    def complaints(self) -> list[str]:
        """Say in what the base differs from what the follower was told."""
        names = 'max_acceleration', 'max_rotation_acceleration'
        complaints = [
            # On a short ramp, a little weakness and a little delay look the same.
            f'the base is weaker{" or slower" * (strength == _STRENGTHS[1])} than told: '
            f'it seems to have about {strength:.0%} of {name}'
            for strength, name in zip(self.strengths, names, strict=True)
            if strength < 1
        ]
        if abs(self.delay - self.told_delay) > _USUAL_JITTER:
            how = 'slower' if self.delay > self.told_delay else 'quicker'
            complaints.append(
                f'the base is {how} than told: it responds after about {self.delay:.2f} s, '
                f'and command_delay is {self.told_delay:g} s'
            )
        return complaints

    def restart(self, now: float, velocity: Velocity) -> None:
        """Forget the commands, and keep what has been learnt about the base."""
        speeds = [[speed] * len(_STRENGTHS) for speed in velocity]
        self._times = [now - _HISTORY]
        self._knots = [_Knot(velocity, speeds, [[0.0] * len(_STRENGTHS)] * 2)]
        self._residuals: deque[tuple[Floats, Floats]] = deque(maxlen=_WINDOW + 1)
        self._samples: list[tuple[float, float, float]] = []
        self._choices: deque[tuple[float, list[int]]] = deque(maxlen=_UNDONE)
        self._lesson_time = self._held_at = -np.inf
        self.is_held = False

    def record(self, now: float, command: Velocity) -> None:
        """Note a command that is sent now."""
        self._knots.append(_Knot(command, *self._replayed(-1, now)))
        self._times.append(now)
        if self._times[0] < now - 2 * _HISTORY:
            old = bisect_right(self._times, now - _HISTORY) - 1
            del self._times[:old], self._knots[:old]

    def state(self, axis: int, time: float) -> tuple[float, float]:
        """Return the speed and the travel that the commands lead to by this time."""
        time, strength = time - self.delay, self._chosen[axis]
        index = bisect_right(self._times, time, 1) - 1
        command, speeds, travels = self._knots[index]
        seconds = max(0.0, time - self._times[index])
        rates = self._rates[axis][strength]
        speed, travel = rates.ramp(speeds[axis][strength], command[axis], seconds)
        return speed, travels[axis][strength] + travel

    def learn(self, time: float, travels: tuple[float, float]) -> None:
        """Compare the candidates with how far the AGV has really driven and turned."""
        self._samples.append((time, *travels))
        if time - self._lesson_time < _LESSON_PERIOD - 1e-6:
            return
        means = np.mean(self._samples, axis=0)  # which have less noise
        self._samples, self._lesson_time = [], time
        time, measured = float(means[0]), means[1:].reshape(2, 1, 1)
        self._residuals.append((measured, measured - self._candidate_travels(time)))
        measured_before, residuals_before = self._residuals[0]
        errors, travel = self._residuals[-1][1] - residuals_before, measured - measured_before
        allowed = _EXPLAINED[0] + _EXPLAINED[1] * np.abs(travel).ravel()
        self.is_held = bool((np.abs(errors).min(axis=(1, 2)) > allowed).any())
        if self.is_held:
            self._held_at = time
            self._sums[:] = 0.0
            if self._choices:
                self.delay, self._chosen = self._choices[0]
                self._choices.clear()
        elif time > self._held_at + _AFTERMATH:
            terms = np.broadcast_arrays(errors**2, errors * travel, travel**2)
            self._sums = _MEMORY * self._sums + np.array(terms)
            self._choices.append((self.delay, self._chosen.copy()))
            self._choose()

    def _choose(self) -> None:
        # Too large wheels must not pass for a short delay, or the AGV would brake late.
        squares, products, travels = self._sums
        excess = np.clip(products / (travels + 1e-9), 0.0, MOST_EXCESS)
        all_misfits = squares - excess * (2 * products - excess * travels)
        delay = self._delays.index(self.delay)
        by_delay = all_misfits.min(axis=1).sum(axis=0)
        best = int(np.argmin(by_delay))
        if _is_better(best, delay, by_delay):
            delay, self.delay = best, self._delays[best]
        for axis, misfits in enumerate(all_misfits[:, :, delay]):
            if _is_better(best := int(np.argmin(misfits)), self._chosen[axis], misfits):
                self._chosen[axis] = best

    def _candidate_travels(self, time: float) -> Floats:
        by_delay = []
        for delay in self._delays:
            index = bisect_right(self._times, time - delay, 1) - 1
            by_delay.append(self._replayed(index, time - delay)[1])
        return np.array(by_delay).transpose(1, 2, 0)

    def _replayed(self, index: int, time: float) -> tuple[list[list[float]], list[list[float]]]:
        """Return each candidate's speed and travel, from one knot on until this time."""
        seconds, speeds, travels = max(0.0, time - self._times[index]), [], []
        for rates, target, begins, befores in zip(self._rates, *self._knots[index], strict=True):
            ramps = [each.ramp(v, target, seconds) for each, v in zip(rates, begins, strict=True)]
            speeds.append([speed for speed, _ in ramps])
            travels.append([so_far + r[1] for so_far, r in zip(befores, ramps, strict=True)])
        return speeds, travels


def _is_better(best: int, chosen: int, misfits: Floats) -> bool:
    """The first candidate is the base as told, and going back to that takes less evidence."""
    evidence = _EVIDENCE if best else _EVIDENCE / 4
    return bool(misfits[chosen] > 2 * misfits[best] + evidence)
