"""Poses and velocities of a differential drive, and how they change."""

from typing import NamedTuple

from ..common.geometry import Pose as Pose
from ..motion.runs import Ramps
from ..vehicle import Vehicle


class Velocity(NamedTuple):
    """A command, or what the wheels do. The speed is negative when backing up."""

    speed: float = 0.0
    rotation_speed: float = 0.0


STOP = Velocity()


def ramps_of(vehicle: Vehicle) -> tuple[Ramps, Ramps]:
    """Return the ramps of a drivable vehicle's speed, and those of its rate of turn."""
    driving, turning = vehicle.ramps, vehicle.pivot_ramps
    assert driving and turning
    return driving, turning
