"""How the base responds to commands: as the follower was told, or as it has seen."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats
from ..vehicle import Vehicle
from .candidates import STRENGTHS, Candidates, Gear
from .kinematics import STOP, Velocity

_EXTRA_DELAYS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, -0.05, -0.1)  # s
_USUAL_JITTER = 0.075  # s of delay that is worth no complaint
_USUAL_STRENGTH = 0.9  # and the strength that is worth none
_LESSON_PERIOD = 0.2  # s between two comparisons of the candidates with the AGV
_WINDOW = 5  # such periods over which travel is compared
_MEMORY = 0.93  # of the misfits so far that each comparison keeps
_EVIDENCE = 0.003  # m² by which a candidate must beat the one in use, besides by half
_LEVERS = 1.0, 0.35  # m that a metre and a radian count for; casters disturb a turn more
_EXPLAINED = 0.05, 0.08  # m or rad, and share of the travel, that the best may be off by
MOST_EXCESS = 0.1  # of a speed, by which a base may be faster than commanded
_UNDONE = 12  # comparisons before a hold shows, which it may already have misled
_AFTERMATH = 3.0  # s after a hold in which the AGV's motion says nothing about its base
_NAMES = (
    ('max_acceleration', 'max_deceleration'),
    ('max_acceleration in reverse', 'max_deceleration in reverse'),
    ('max_rotation_acceleration', 'max_rotation_acceleration in braking'),
)


class _Choice(NamedTuple):
    """Indices of a delay, and for each gear of the strengths in speeding up and in braking."""

    delay: int = 0
    strengths: tuple[tuple[int, int], ...] = ((0, 0),) * len(Gear)


class BaseModel:
    """Compares candidate bases with the AGV, and uses the one that moves like it.

    An axis is 0 for driving and 1 for turning. Travel is in metres or radians from any origin.
    """

    def __init__(self, vehicle: Vehicle, delay: float, now: float, velocity: Velocity = STOP):
        self.told_delay = delay
        self._vehicle = vehicle
        self._delays = [delay + extra for extra in _EXTRA_DELAYS if delay + extra > -1e-9]
        self._choice = _Choice()
        # For each candidate, the sums of error², of error times travel, and of travel².
        self._sums = np.zeros((len(Gear), 3, len(self._delays), len(STRENGTHS), len(STRENGTHS)))
        self.restart(now, velocity)

    @property
    def delay(self) -> float:
        """The seconds from a command until the base responds."""
        return self._delays[self._choice.delay]

    @property
    def strengths(self) -> tuple[float, float]:
        """The least shares of its driving and of its turning accelerations that it has shown."""
        found = np.minimum(STRENGTHS[np.array(self._choice.strengths)], 1.0)
        return float(found[: Gear.TURNING].min()), float(found[Gear.TURNING].min())

    def strength(self, axis: int) -> tuple[float, float]:
        """Return the shares of its limits that the base has in its gear: to speed up, to brake.

        A stop must not be the first to show weak brakes. So they are taken to be no better than
        the drive, and in reverse no better than forward.
        """
        gear = Gear.TURNING if axis else Gear(self._candidates.gears[0] is Gear.REVERSE)
        up, down = (float(STRENGTHS[index]) for index in self._choice.strengths[gear])
        if down == 1 and up > 1:
            down = up  # it ramps up sooner
        if self.strengths[0] < 1:  # a slow start of a turn alone is most likely its casters
            down = min(down, up, self.strengths[0] if gear is Gear.REVERSE else 1.0)
        return up, down

    def complaints(self) -> list[str]:
        """Say in what the base differs from what the follower was told."""
        found = STRENGTHS[np.array(self._choice.strengths)]
        if self._choices:  # at first, a hold looks like a weak drive
            settled = STRENGTHS[np.array(self._choices[0].strengths)]
            found[:, 0] = np.maximum(found, settled)[:, 0]
        weak = [
            f'{strength:.0%} of {name}'
            for names, strengths in zip(_NAMES, found, strict=True)
            for name, strength in zip(names, strengths, strict=True)
            if strength < _USUAL_STRENGTH
        ]
        complaints = [f'the base is weaker than told: it seems to have about {", ".join(weak)}']
        if abs(self.delay - self.told_delay) > _USUAL_JITTER:
            how = 'slower' if self.delay > self.told_delay else 'quicker'
            complaints.append(
                f'the base is {how} than told: it responds after about {self.delay:.2f} s, '
                f'and command_delay is {self.told_delay:g} s'
            )
        return complaints[not weak :]

    def restart(self, now: float, velocity: Velocity) -> None:
        """Keep the base that was found, but not the evidence: the load may have changed."""
        self._sums[:] = 0.0
        self.is_held = False  # whether something else slows the AGV, as a collision monitor does
        self._candidates = Candidates(self._vehicle, now, velocity)
        self._residuals: deque[tuple[Floats, Floats]] = deque(maxlen=_WINDOW + 1)
        self._samples: list[tuple[float, float, float]] = []
        self._choices: deque[_Choice] = deque(maxlen=_UNDONE)
        self._lesson_time = self._held_at = -np.inf

    def record(self, now: float, command: Velocity) -> None:
        """Note a command that is sent now."""
        candidates = self._candidates
        velocity = Velocity(*(self.state(axis, now + self.delay)[0] for axis in (0, 1)))
        if candidates.shift(velocity, self._choice.strengths[candidates.gears[0]]):
            self._residuals.clear()
        candidates.command(now, command)

    def state(self, axis: int, time: float) -> tuple[float, float]:
        """Return the speed and the travel that the commands lead to by this time."""
        chosen = self._choice.strengths[self._candidates.gears[axis]]
        speed, travel = self._candidates.at(time - self.delay, (axis, *chosen))
        return float(speed), float(travel)

    def latest(self, axis: int) -> tuple[float, float]:
        """Return the speed and the acceleration at the latest time that was asked for."""
        return self._candidates.latest(axis, self._choice.strengths[self._candidates.gears[axis]])

    def is_at_rest(self, time: float) -> bool:
        """Say whether the commands have brought the base to a stand by this time."""
        return all(abs(self.state(axis, time)[0]) < 1e-4 for axis in (0, 1))

    def learn(self, time: float, travels: tuple[float, float]) -> None:
        """Compare the candidates with how far the AGV has really driven and turned."""
        self._samples.append((time, *travels))
        if time - self._lesson_time < _LESSON_PERIOD - 1e-6:
            return
        means = np.mean(self._samples, axis=0)  # which have less noise
        self._samples, self._lesson_time = [], time
        time, measured = float(means[0]), means[1:].reshape(2, 1, 1, 1)
        expected = np.stack([self._candidates.at(time - delay)[1] for delay in self._delays], 1)
        self._residuals.append((measured, measured - expected))
        measured_before, residuals_before = self._residuals[0]
        errors, travel = self._residuals[-1][1] - residuals_before, measured - measured_before
        is_learning = time > self._held_at + _AFTERMATH
        self.is_held = any(
            abs(self._likely_error(axis, errors[axis], is_learning))
            > _EXPLAINED[0] + _EXPLAINED[1] * abs(travel[axis].item())
            for axis in (0, 1)
        )
        if self.is_held:
            self._held_at, self._sums[:] = time, 0.0
            self._choice = self._choices[0] if self._choices else self._choice
            self._choices.clear()
        elif is_learning:
            self._sums *= _MEMORY
            for axis, gear in enumerate(self._candidates.gears):
                if (gear is Gear.TURNING) == axis:
                    error, way = _LEVERS[axis] * errors[axis], _LEVERS[axis] * travel[axis]
                    self._sums[gear] += np.broadcast_arrays(error**2, error * way, way**2)
            self._choices.append(self._choice)
            self._choose()

    def _likely_error(self, axis: int, errors: Floats, is_learning: bool) -> float:
        """Return the error of the base that fits best so far. Some base fits any one moment."""
        gear = self._candidates.gears[axis]
        if is_learning:
            misfits = self._sums[gear, 0] + (_LEVERS[axis] * errors) ** 2
            return float(errors.flat[np.argmin(misfits)])
        return float(errors[(self._choice.delay, *self._choice.strengths[gear])])

    def _choose(self) -> None:
        # Too large wheels must not pass for a short delay, or the AGV would brake late.
        squares, products, travels = self._sums.swapaxes(0, 1)
        excess = np.clip(products / (travels + 1e-9), 0.0, MOST_EXCESS)
        misfits = squares - excess * (2 * products - excess * travels)
        # On short ramps a delay looks like weakness. One fault is likelier than several.
        faults = _EVIDENCE * np.add.outer(*[(STRENGTHS != 1) * 1.0] * 2)
        delay = _better(self._choice.delay, (misfits + faults).min(axis=(2, 3)).sum(axis=0))
        strengths = tuple(
            (_better(up, table.min(axis=1)), _better(down, table.min(axis=0)))
            for (up, down), table in zip(self._choice.strengths, misfits[:, delay], strict=True)
        )
        self._choice = _Choice(delay, strengths)


def _better(chosen: int, misfits: Floats) -> int:
    """The first candidate is the base as told, and going back to that takes less evidence."""
    best = int(np.argmin(misfits))
    evidence = _EVIDENCE if best else _EVIDENCE / 4
    return best if misfits[chosen] > 2 * misfits[best] + evidence else chosen
