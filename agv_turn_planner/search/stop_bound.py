"""A bound that counts stops, for a roadmap on which every change of direction is one.

There, a route with one more pivot at most is two straight runs that geometry fixes, so its time
is known exactly. Any other route has two more stops at least. Without this, the very many routes
across a grid would all look a little better than they are, and be searched.
"""

import math
from typing import NamedTuple

from ..common.geometry import ZERO_ANGLE
from ..motion.momentum import Momentum
from .network import Network
from .passages import Passages

_ON_LINE = 1e-4  # m
_PARALLEL = 1e-7  # the sine of an angle


class StopBound(NamedTuple):
    """What any two stops on a network cost."""

    turning: float  # s for their angles at the top rate of turn
    losses: float  # s besides

    @classmethod
    def of(cls, network: Network, turns: Passages) -> 'StopBound | None':
        """Return None if the AGV has no inertia, or can change direction on the move."""
        table, vehicle = network.table, network.vehicle
        pivots = vehicle.are_pivots(turns.angles)
        has_bends = (turns.angles[~pivots] > ZERO_ANGLE).any()
        is_plain = not (network.curves or table.has_reversing or network.links_from or has_bends)
        if not (network.ramps and is_plain and pivots.any()):
            return None
        turning = turns.angles[pivots] / vehicle.max_rotation_speed
        return cls(2 * float(turning.min()), 2 * float((turns.times[pivots] - turning).min()))


def with_one_pivot(
    network: Network, dx: float, dy: float, heading: float, arrival: float, momentum: Momentum
) -> float:
    """Return the least time to stop at a point with the heading `arrival`, by one pivot or none."""
    cos, sin = math.cos(heading), math.sin(heading)
    ahead, left = dx * cos + dy * sin, dy * cos - dx * sin
    angle = math.remainder(arrival - heading, math.tau)
    if abs(math.sin(angle)) > _PARALLEL:
        second = left / math.sin(angle)
        first = ahead - second * math.cos(angle)
    elif abs(left) > _ON_LINE:
        return math.inf
    elif abs(angle) < 1:
        first, second, angle = ahead, 0.0, 0.0
    else:
        first, second = max(ahead, 0.0), max(-ahead, 0.0)
    if first < -_ON_LINE or second < -_ON_LINE:
        return math.inf

    vehicle, ramps, speed = network.vehicle, network.ramps, momentum.speed
    assert ramps
    first, top_speed = max(first, 0.0), vehicle.max_speed
    # At best, it has only just reached its speed, from rest.
    run = ramps.rest_to_rest(first + speed * speed / (2 * ramps.up), top_speed) - speed / ramps.up
    run = max(run + vehicle.ramp_time / 2, momentum.braking_loss + first / top_speed)
    run += vehicle.ramp_time if angle and second > _ON_LINE else 0.0
    return run + vehicle.turn_time(angle) + ramps.rest_to_rest(max(second, 0.0), top_speed)
