"""From a survey's record to the vehicle's limits."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from ..common.geometry import Floats
from ..control.kinematics import Velocity
from ..motion.runs import Ramps
from .survey import Record, Step

_SPAN = 2  # rows over which a speed is measured
_TICK = 0.01  # s
# The first guess, the least and the most of each unknown.
_RAMP_TIME = 0.1, 0.001, 5.0
_RATE, _DELAY = (0.5, 0.01, 100.0), (0.1, -0.1, 2.0)
_OF_GEAR = [_RATE, _RATE, (0.04, 0.001, 0.15), (0.8, 0.3, 2.0)]  # and a loop's time and damping
_OF_STEP = [_DELAY, _DELAY, (1.0, 0.1, 2.0)]  # and the share of the command that is reached
_USUAL_JITTER = 0.03  # s
_SHARED_LAG = 0.25  # of the time that speeding up takes; wheels that share lose more on an arc


class Findings(NamedTuple):
    """What a base does."""

    forward: Ramps
    reverse: Ramps | None
    turning: Ramps
    delay: float  # s
    ramp_time: float  # s
    least: Velocity
    shares_wheels: bool
    offset: complex  # m by which the frame is ahead of the axle's middle, and to its left


def fit(record: Record) -> Findings:
    """Fit S-curves with one ramp time to the steps. Each command has a delay of its own."""
    steps, arc, first_turn = record.steps, record.arc, record.first_turn
    assert arc and first_turn
    gears = [2 if step.command.rotation_speed else int(step.command.speed < 0) for step in steps]

    def parts(values: Floats) -> tuple[float, Floats, Floats]:
        """Return the ramp time, a row for each gear, and a row for each step."""
        return float(values[0]), values[1:13].reshape(3, 4), values[13:].reshape(-1, 3)

    def errors(values: Floats) -> Floats:
        ramp_time, by_gear, by_step = parts(values)
        rows = zip(steps, by_gear[gears], by_step, strict=True)
        return np.concatenate([_speed_errors(ramp_time, *row) for row in rows])

    guess, *bounds = np.array([_RAMP_TIME, *_OF_GEAR * 3, *_OF_STEP * len(steps)]).T
    # Begun far from the truth, the fit can mistake a delay for a ramp.
    for step, gear, of_step in zip(steps, gears, parts(guess)[2], strict=True):
        parts(guess)[1][gear, :2], of_step[:2] = _first_guess(step)
    guess = np.clip(guess, *bounds)
    best = least_squares(errors, guess, bounds=bounds, x_scale=0.1, ftol=1e-4, max_nfev=60)
    ramp_time, by_gear, by_step = parts(best.x)
    forward, reverse, turning = (Ramps(*row) for row in by_gear[:, :2].tolist())
    delay = max(0.0, float(by_step[:, :2].mean()))
    # Wheels that share a limit fall behind in the turn of an arc, while they speed up.
    behind = _lag(arc, 1, turning, ramp_time) - _lag(arc, 0, forward, ramp_time)
    # What swivelling casters cost counts as a lower acceleration.
    lost = _lag(first_turn, 1, turning, ramp_time, by_step[-1, 2]) - delay
    slowness = 2 * lost / first_turn.command.rotation_speed if lost > _USUAL_JITTER else 0.0
    return Findings(
        forward,
        reverse if 1 in gears else None,
        turning._replace(up=1 / (1 / turning.up + slowness)),
        delay + float(by_step[:, 1].std()),  # braking cannot make up for a late command
        ramp_time,
        record.least,
        behind > _SHARED_LAG * arc.command.speed / forward.up,
        _offset(steps[-1].rows),
    )


def _first_guess(step: Step) -> tuple[float, float]:
    """Return an acceleration and a delay, from when the speed passed two shares of the command."""
    axis, times = int(not step.command.speed), step.rows[:, 0]
    shares = np.maximum.accumulate(np.gradient(step.rows[:, 1 + axis], times) / step.command[axis])
    early, late = np.interp([0.2, 0.8], shares, times).tolist()
    return 0.6 * abs(step.command[axis]) / max(late - early, _TICK), early - (late - early) / 3


def _speed_errors(ramp_time: float, step: Step, of_gear: Floats, of_step: Floats) -> Floats:
    (up, down, *loop), (start, stop, gain) = of_gear, of_step
    axis, times = int(not step.command.speed), step.rows[:, 0]
    ticks, speed = np.arange(times[0], times[-1] + _TICK, _TICK), gain * abs(step.command[axis])
    ideal = _travels(ticks - start, speed, up, ramp_time)
    ideal -= _travels(ticks - step.duration - stop, speed, down, ramp_time)
    expected = np.interp(times, ticks, ideal - _loop_errors(ideal, *loop))
    misses = np.sign(step.command[axis]) * step.rows[:, 1 + axis] - expected
    errors: Floats = (misses[_SPAN:] - misses[:-_SPAN]) / (times[_SPAN:] - times[:-_SPAN])
    return errors


def _loop_errors(travels: Floats, time: float, damping: float) -> Floats:
    """Return by how much a wheel's PI loop trails these travels. Left out, it hides an S-curve.

    That is (T s)² / ((T s)² + 2 damping T s + 1), by the bilinear transform.
    """
    k = 2 * time / _TICK
    poles = [k * k + 2 * damping * k + 1, 2 - 2 * k * k, k * k - 2 * damping * k + 1]
    errors: Floats = lfilter([k * k, -2 * k * k, k * k], poles, travels)
    return errors


def _travels(times: Floats, speed: float, rate: float, ramp_time: float) -> Floats:
    """Return how far an S-curve from rest to this speed has come at these times."""
    jerk = rate / ramp_time
    peak = min(rate, (speed * jerk) ** 0.5)
    corners = np.array([0.0, peak / jerk, speed / peak, peak / jerk + speed / peak])
    travels: Floats = np.maximum(times[:, np.newaxis] - corners, 0.0) ** 3 @ [1, -1, -1, 1]
    return travels * jerk / 6


def _lag(step: Step, axis: int, ramps: Ramps, ramp_time: float, gain: float = 1.0) -> float:
    """Return the seconds by which one axis was behind its S-curve, when the step ended."""
    held, speed = step.rows[step.rows[:, 0] <= step.duration], gain * step.command[axis]
    expected = _travels(held[-1:, 0], speed, ramps.up, ramp_time)[0]
    return float((expected - held[-1, 1 + axis] + held[0, 1 + axis]) / speed)


def _offset(rows: Floats) -> complex:
    """In a turn on the spot, the frame goes round the middle of the axle."""
    headings, points = np.exp(1j * rows[:, 2]), rows[:, 3] + 1j * rows[:, 4]
    terms = np.column_stack([headings, np.ones_like(headings)])
    return complex(np.linalg.lstsq(terms, points, rcond=None)[0][0])
