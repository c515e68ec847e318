"""The parameters that say where the AGV's pose comes from, and how old it may be."""

from dataclasses import dataclass
from typing import ClassVar

from ...common.setting_fields import check_ranges, setting


@dataclass(frozen=True)
class PoseOptions:
    """A part of the settings of each node that needs the AGV's pose."""

    DESCRIPTIONS: ClassVar = {
        'robot_base_frame': "The AGV's frame in TF; empty takes the pose from odometry alone"
    }

    robot_base_frame: str = 'base_link'
    odom_timeout: float = setting(
        1.0, 0.0, 3600.0, 's', 'Age at which odometry is stale, in TF too; 0 means never'
    )
    transform_timeout: float = setting(
        5.0, 0.0, 3600.0, 's', 'Age at which a transform from /tf is stale; 0 means never'
    )

    def __post_init__(self) -> None:
        check_ranges(self)
