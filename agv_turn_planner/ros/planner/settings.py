"""The planner node's parameters."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...common.setting_fields import check_ranges, setting
from ...errors import SettingError
from ...formats.roadmap_builder import DOOR_TIME, LIFT_TIME
from ...obstacles.memory import OBSTACLE_MEMORY, OBSTACLE_RANGE
from ...route import PATH_SPACING
from ...search.heuristics import HEURISTICS, check_heuristic
from ...snapping import Snapping
from ...vehicle import Vehicle
from ..pose.pose_options import PoseOptions
from ..runtime.settings import NodeSettings

DEFAULT_PLANNER_ID = 'GridBased'  # what Nav2's stock behaviour trees ask for
EXACT_PLANNER_ID = 'Exact'


@dataclass(frozen=True)
class Options:
    """The parameters that only the planner node has."""

    roadmap: str = ''
    level: str = ''
    vehicle_type: str = ''
    use_holds: bool = False
    current_level: str = ''
    goal_level: str = ''
    load: str = ''
    roadmap_frame: str = ''
    map_topic: str = ''
    keepout_topic: str = ''
    scan_topics: tuple[str, ...] = ()
    avoid_obstacles: bool = True
    heuristic: str = 'auto'
    closed_edges: tuple[str, ...] = ()
    use_goal_pose: bool = True
    use_goal_orientation: bool = True
    route_goal_orientation: str = 'preferred'
    publish_speed_limit: bool = False
    planner_plugins: tuple[str, ...] = (DEFAULT_PLANNER_ID,)
    path_spacing: float = setting(
        PATH_SPACING, 0.001, 1000.0, 'm', 'Greatest distance between two poses of a path'
    )
    planning_time_limit: float = setting(
        5.0, 0.001, 3600.0, 's', 'Real time after which a search ends with TIMEOUT'
    )
    learn_delays: bool = False
    delay_half_life: float = setting(
        600.0, 1.0, 1e7, 's', 'Time in which a learned delay fades by half'
    )
    obstacle_memory: float = setting(
        OBSTACLE_MEMORY, 1.0, 86400.0, 's', 'Time for which an obstacle out of sight is remembered'
    )
    obstacle_range: float = setting(
        OBSTACLE_RANGE, 0.1, 100.0, 'm', 'Farthest from a laser that an obstacle counts'
    )
    scan_timeout: float = setting(
        1.0, 0.0, 3600.0, 's', 'Age at which a scan is stale, and the AGV gets no route; 0 is never'
    )
    door_time: float = setting(
        DOOR_TIME, 0.0, 86400.0, 's', 'With use_holds, the usual wait for a door'
    )
    lift_time: float = setting(
        LIFT_TIME, 0.0, 86400.0, 's', 'With use_holds, the usual wait for a lift'
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        check_heuristic(self.heuristic, None)
        if (given := self.route_goal_orientation) not in ('required', 'preferred', 'ignored'):
            raise SettingError(
                f'route_goal_orientation must be required, preferred or ignored, not {given!r}'
            )


@dataclass(frozen=True)
class Settings(NodeSettings):
    """The values of all parameters."""

    DESCRIPTIONS: ClassVar = {
        'roadmap': 'Path of the roadmap file; read on configure and on reload',
        'level': 'Level to use, in a file that holds several',
        'vehicle_type': 'Vehicle type to use, in a file that holds several',
        'use_holds': "Stop at the doors, lifts and corridors of another tool's file",
        'current_level': 'Level that the AGV is on, in a building; it follows each ride',
        'goal_level': "Level of the goals, if not the AGV's; it clears on arrival there",
        'load': "What the AGV carries, or 'empty'; loads.NAME.max_speed and the like then hold",
        'roadmap_frame': "TF frame of the roadmap's positions; empty takes the file's",
        'map_topic': 'Latched map whose walls the body keeps clear of; empty for none',
        'keepout_topic': 'Latched keep-out mask; empty for none',
        'scan_topics': 'LaserScans whose obstacles the AGV waits for or goes round; empty for none',
        'avoid_obstacles': 'Go round an obstacle that stays; false always waits',
        'heuristic': f'Search heuristic: {", ".join(HEURISTICS)}',
        'closed_edges': 'Every edge that is closed, each as "A->B" or by its id',
        'learn_delays': 'Learn where the AGV is held up, and plan with those delays',
        'use_goal_pose': 'Plan to each pose on goal_pose; false when bt_navigator takes the clicks',
        'use_goal_orientation': "End with the goal's heading; false ignores it",
        'route_goal_orientation': "Goal's yaw in compute_route: required, preferred or ignored",
        'publish_speed_limit': "Send the limit at the AGV on speed_limit, for Nav2's controllers",
        'planner_plugins': f'Names accepted as planner_id, besides {DEFAULT_PLANNER_ID} and Exact',
        'allow_turning_round': 'Let the AGV turn round in the middle of a two-way lane',
        'drive_off_closed_edges': 'Let the AGV drive on along the closed edge that it is on',
    }

    options: Options = field(default_factory=Options)
    vehicle: Vehicle = field(default_factory=Vehicle)
    snapping: Snapping = field(default_factory=Snapping)
    pose: PoseOptions = field(default_factory=PoseOptions)


DEFAULTS = Settings().values()
