"""What the follower is told besides the vehicle's limits."""

import math
from dataclasses import dataclass

from ..common.setting_fields import check_ranges, setting
from ..errors import SettingError
from ..vehicle import Vehicle


@dataclass(frozen=True)
class Following:
    """How the base responds, and how closely the AGV must keep to its path."""

    controller_frequency: float = setting(20.0, 5.0, 200.0, 'Hz', 'Rate of the commands')
    command_delay: float = setting(
        0.1, 0.0, 1.0, 's', "Time from a command to the wheels' response"
    )
    max_tracking_error: float = setting(
        0.5, 0.01, 100.0, 'm', 'Farther from the path, the AGV stops and the goal is aborted'
    )
    xy_goal_tolerance: float = setting(
        0.05, 0.001, 100.0, 'm', 'Farthest from the goal that counts as success'
    )
    yaw_goal_tolerance: float = setting(
        0.05, 0.001, math.tau, 'rad', "Farthest from the goal's heading that counts as success"
    )
    min_speed: float = setting(0.0, 0.0, 100.0, 'm/s', 'Least speed that the motors act on')
    min_rotation_speed: float = setting(
        0.0, 0.0, 100.0, 'rad/s', 'Least rate of turn that the motors act on'
    )
    movement_time_allowance: float = setting(
        10.0, 0.1, 86400.0, 's', 'With no progress for so long, the goal is aborted'
    )
    max_pose_jump: float = setting(
        0.5, 0.0, 100.0, 'm', 'A larger jump of the pose, in m or rad, stops the AGV; 0 is no limit'
    )
    hold_notice: float = setting(
        3.0, 0.0, 3600.0, 's', 'Time by which it asks for a hold before it would have to brake'
    )
    hold_timeout: float = setting(
        300.0, 0.1, 86400.0, 's', 'With a hold not released for so long, the goal is aborted'
    )

    def __post_init__(self) -> None:
        check_ranges(self)

    @property
    def period(self) -> float:
        """The seconds between two commands."""
        return 1 / self.controller_frequency


def check_drivable(vehicle: Vehicle, following: Following) -> None:
    """Raise SettingError unless the follower can drive this vehicle."""
    needed = 'max_acceleration', 'max_rotation_acceleration'
    if missing := [name for name in needed if not getattr(vehicle, name)]:
        raise SettingError(
            f'the follower cannot stop on a point without {" and ".join(missing)}; '
            'measure the vehicle, and give the planner the same values'
        )
    for least, most in ('min_speed', 'max_speed'), ('min_rotation_speed', 'max_rotation_speed'):
        if getattr(following, least) > getattr(vehicle, most):
            raise SettingError(f'{least} is above {most}')
