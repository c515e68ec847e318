"""How fast the AGV is going, and as much of its run so far as can still matter.

The search drives each lane as if it never had to brake. When a stop or a slow lane then comes,
it pays what braking would have lost on the lanes behind. That reaches back one braking distance
at most, so only that much of the speed profile is kept.
"""

import math
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from .runs import Ramps, turning_share

# An AGV that brakes for a pivot is at its limit, and noise must not make it give the pivot up.
HARDER_BRAKING = 1.5
SPEED_NOISE = 0.1  # of a lane's limit; entering it faster by this much is no reason to avoid it
_ROUNDING = 1e-9

# Stretches of one acceleration, the latest first: length, speed at its end, speed at its start.
_Profile: TypeAlias = tuple[tuple[float, float, float], ...]


class Momentum(NamedTuple):
    """The AGV's motion at one point. Speeds are never negative."""

    speed: float = 0.0
    backward: bool = False
    profile: _Profile = ()
    braking_loss: float = 0.0  # s that a stop here would add
    # After a moving start, the square of the lowest speed that it can have braked to by now.
    min_speed_squared: float = 0.0
    limit: float = math.inf  # of the lane that it is on
    # No less than what this lane has cost past its `turning_share`, beyond driving at the limit.
    # A heuristic that counts what a stop here loses must take this off.
    loss_paid: float = 0.0
    came_by: Any = None  # what else the next cap on the speed depends on, if anything

    @property
    def stop_time(self) -> float:
        """The seconds that a stop here adds: infinite if the AGV cannot brake for it."""
        return math.inf if self.min_speed_squared else self.braking_loss


AT_REST = Momentum()


def moving_start(
    speed: float, kept: float, limit: float, distance: float, ramps: Ramps, ramp_time: float
) -> Momentum:
    """Return the momentum of an AGV at a signed speed, that cannot stop within `distance` metres.

    It is timed from the speed `kept`, and must be able to brake for any lane slower than `limit`.
    """
    if not speed:
        return AT_REST
    least = 2 * HARDER_BRAKING * ramps.down * distance
    stop_time = kept / ramps.down + ramp_time / 2
    return Momentum(kept, speed < 0, ((0.0, kept, kept),), stop_time, least, limit)


def advance(
    before: Momentum,
    entry_limit: float,
    length: float,
    limit: float,
    backward: bool,
    ramps: Ramps,
    ramp_time: float,
) -> tuple[float, Momentum]:
    """Brake to `entry_limit`, which may be a stop, and drive on within `limit`.

    Return the seconds added, which are infinite if the AGV cannot brake, and the new momentum.
    """
    time = 0.0
    if not entry_limit:
        time, before = before.stop_time, AT_REST
    speed, _, profile, _, min_speed_squared, last_limit, loss_paid, _ = before
    up, down = ramps
    is_steady = speed == entry_limit == limit == last_limit and not (min_speed_squared or loss_paid)
    is_cruising = is_steady and len(profile) == 1 and profile[0][2] == limit
    if is_cruising and 2 * down * profile[0][0] >= limit**2 - _ROUNDING:
        return length / limit, before  # as it has been for a whole braking distance
    if speed > entry_limit:
        too_fast = ((1 + SPEED_NOISE) * entry_limit) ** 2
        if entry_limit < last_limit and min(min_speed_squared, speed * speed) > too_fast:
            return math.inf, before
        time, _, profile = _brake(profile, entry_limit, down)
        speed = entry_limit
    if length and not speed:
        time += ramp_time / 2
    turning_length = turning_share(ramps) * length
    turning_speed = min(limit, math.sqrt(speed * speed + 2 * up * turning_length))
    loss_paid = (length - turning_length) * (1 / turning_speed - 1 / limit) if length else 0.0

    rising = (limit * limit - speed * speed) / (2 * up)
    if rising > 0 and length:
        reached = limit if rising <= length else math.sqrt(speed * speed + 2 * up * length)
        time += (reached - speed) / up
        profile, speed = ((min(rising, length), reached, speed), *profile), reached
    if (cruising := length - rising) > 0:
        time += cruising / limit
        if profile and profile[0][1] == profile[0][2]:
            profile = ((profile[0][0] + cruising, limit, limit), *profile[1:])
        else:
            profile = ((cruising, limit, limit), *profile)

    loss, profile, _ = _brake(profile, 0.0, down)
    loss += ramp_time / 2 if speed else 0.0
    min_speed_squared = max(0.0, min_speed_squared - 2 * HARDER_BRAKING * down * length)
    return time, Momentum(speed, backward, profile, loss, min_speed_squared, limit, loss_paid)


def beats(
    time: float, one: Momentum, other_time: float, other: Momentum, top_speed: float, ramps: Ramps
) -> bool:
    """Say whether one arrival on a lane is sure to end no later than another, whatever follows."""
    stopped = time + one.braking_loss - _ROUNDING
    if one.min_speed_squared > other.min_speed_squared or stopped > other_time + other.braking_loss:
        return False
    if one.came_by != other.came_by:
        return False
    if one.profile == other.profile:
        return True
    # Even from a stop it would be ahead, with time in hand to gain the speed that it lacks.
    lacking = max(0.0, other.speed - one.speed)
    if (
        stopped + lacking * (1 - (one.speed + other.speed) / (2 * top_speed)) / ramps.up
        <= other_time
    ):
        return True
    # A faster arrival loses more to each further step of braking, so a stop is its worst case.
    return not lacking and _is_nowhere_slower(one.profile, other.profile, ramps.down)


def _brake(profile: _Profile, speed: float, down: float) -> tuple[float, _Profile, _Profile]:
    """Brake to a speed by the profile's end.

    Return the time lost, the part of the profile that braking replaces, and the new profile.
    """
    distance = time = 0.0
    for index, (length, late, early) in enumerate(profile):
        above = late * late - speed * speed - 2 * down * distance
        below = speed * speed + 2 * down * (distance + length) - early * early
        if below >= 0:
            part = length * above / (above + below) if above > 0 else 0.0
            start = math.sqrt(speed * speed + 2 * down * (distance + part))
            time += 2 * part / (late + start) if part else 0.0
            braked = (distance + part, speed, start), (length - part, start, early)
            replaced = (*profile[:index], (part, late, start))
            return (start - speed) / down - time, replaced, (*braked, *profile[index + 1 :])
        distance += length
        time += 2 * length / (late + early)
    # A moving start that is too fast: braking takes its full time, from the speed it had.
    start = math.sqrt(speed * speed + 2 * down * distance)
    first_speed = profile[-1][2] if profile else speed
    return (first_speed - speed) / down - time, profile, ((distance, speed, start),)


def _is_nowhere_slower(one: _Profile, other: _Profile, down: float) -> bool:
    ends = list(accumulate(length for length, _, _ in other))
    if other and other[-1][2] ** 2 > 2 * down * ends[-1] + _ROUNDING:
        return False  # a moving start, which is as good as infinitely fast before it began
    ends += accumulate(length for length, _, _ in one)
    return all(
        _squared_speed(one, end, down) >= _squared_speed(other, end, down) - _ROUNDING
        for end in ends
    )


def _squared_speed(profile: _Profile, back: float, down: float) -> float:
    """Return it this far before the profile's end. Beyond the profile, a stop's curve stands in."""
    left = back
    for length, late, early in profile:
        if left < length:
            return late * late + (early * early - late * late) * left / length
        left -= length
    return 2 * down * back
