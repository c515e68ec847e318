"""The follower node's parameters."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...control.settings import Following
from ...vehicle import Vehicle
from ..pose.pose_options import PoseOptions
from ..runtime.distributions import STAMPS_CMD_VEL
from ..runtime.settings import NodeSettings

DEFAULT_CONTROLLER_ID = 'FollowPath'  # what Nav2's stock behaviour trees ask for


@dataclass(frozen=True)
class Options:
    """The parameters that only the follower node has."""

    enable_stamped_cmd_vel: bool = STAMPS_CMD_VEL
    controller_plugins: tuple[str, ...] = (DEFAULT_CONTROLLER_ID,)
    require_route: bool = False
    odom_topic: str = 'odom'
    speed_limit_topic: str = 'speed_limit'
    global_frame: str = 'map'
    trip_log: str = ''


@dataclass(frozen=True)
class Settings(NodeSettings):
    """The values of all parameters."""

    DESCRIPTIONS: ClassVar = {
        'enable_stamped_cmd_vel': 'Publish TwistStamped on cmd_vel, and not Twist; read at start',
        'require_route': 'Drive no path whose route has not come on the topic `route`',
        'odom_topic': 'Topic of the odometry; read at start',
        'speed_limit_topic': 'Topic of the limit from outside; read at start',
        'global_frame': 'Frame of the pose in agv_status, until a path names one',
        'trip_log': 'File that gets a line of JSON for each trip; empty for none',
        'controller_plugins': (
            f'Names accepted as controller_id, besides {DEFAULT_CONTROLLER_ID} and none'
        ),
    }

    options: Options = field(default_factory=Options)
    vehicle: Vehicle = field(default_factory=Vehicle)
    following: Following = field(default_factory=Following)
    pose: PoseOptions = field(default_factory=PoseOptions)
