"""The public names. Import them from the package: `from agv_turn_planner import Planner`."""

from .errors import (
    GoalOutsideMapError,
    InvalidRequestError,
    NoRouteError,
    PlanningCancelledError,
    PlanningError,
    PlanningTimeoutError,
    RoadmapError,
    SettingError,
    StartOutsideMapError,
    UnknownEdgeError,
    UnknownPlaceError,
)
from .floor.walls import Floor
from .formats import load_map, load_roadmap, save_roadmap
from .lane_design import generate_roadmap, smooth_roadmap
from .motion.nurbs import Nurbs
from .planner import Planner
from .roadmap import Drive, Edge, Pivot, Roadmap, Vertex
from .route import Route, Run, Segment, Waypoint
from .snapping import Snapping
from .traffic import Traffic
from .vehicle import Vehicle

__all__ = [
    'Drive',
    'Edge',
    'Floor',
    'GoalOutsideMapError',
    'InvalidRequestError',
    'NoRouteError',
    'Nurbs',
    'Pivot',
    'Planner',
    'PlanningCancelledError',
    'PlanningError',
    'PlanningTimeoutError',
    'Roadmap',
    'RoadmapError',
    'Route',
    'Run',
    'Segment',
    'SettingError',
    'Snapping',
    'StartOutsideMapError',
    'Traffic',
    'UnknownEdgeError',
    'UnknownPlaceError',
    'Vehicle',
    'Vertex',
    'Waypoint',
    'generate_roadmap',
    'load_map',
    'load_roadmap',
    'save_roadmap',
    'smooth_roadmap',
]
