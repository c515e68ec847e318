"""From the node's settings to a planner. This is slow, and never runs on the ROS thread.

A large file is read in another process. If that runs out of memory the node serves on, and what
the parser took is given back.
"""

from ...checks import check_fit, check_roadmap
from ...common.whole_file import expand_home
from ...errors import RoadmapError
from ...floor.walls import Floor
from ...formats import load_roadmap
from ...planner import Planner
from ...roadmap import Roadmap
from ..pose.frame_names import plain_frame
from ..runtime.subprocess_runner import run_in_subprocess
from .settings import Settings

SMALL_FILE = 250_000  # bytes


def load_planner(settings: Settings) -> tuple[Planner, list[str]]:
    """Return a planner for the roadmap file, and its warnings.

    Raises RoadmapError, or SettingError for a heuristic that does not suit the roadmap.
    """
    file = settings.options.roadmap
    if not file:
        raise RoadmapError('no roadmap was given; set the parameter roadmap to the path of a file')
    if _version(file)[0] <= SMALL_FILE:
        return _load(settings)
    try:
        return run_in_subprocess(_load, settings)
    except OSError as error:
        raise RoadmapError(f'{file}: {error}') from None


def prepare_planner(roadmap: Roadmap, settings: Settings, floor: Floor | None = None) -> Planner:
    """Return a planner for a roadmap that is already loaded."""
    heuristic = settings.options.heuristic
    return Planner(roadmap, settings.vehicle, heuristic, snapping=settings.snapping, floor=floor)


def fit_warnings(planner: Planner) -> list[str]:
    """Return where the body does not fit on the planner's floor."""
    if not planner.floor:
        return []
    is_point = not planner.vehicle.body.radius
    warnings = ['the AGV is taken as a point; set footprint or robot_radius'] * is_point
    findings = check_fit(planner.roadmap, planner.vehicle, planner.floor)
    return warnings + [finding.message for finding in findings]


def _load(settings: Settings) -> tuple[Planner, list[str]]:
    options = settings.options
    version = _version(options.roadmap)
    roadmap = load_roadmap(options.roadmap, options.level, options.vehicle_type)
    if _version(options.roadmap) != version:  # the first half of a file may be a roadmap too
        raise RoadmapError(f'{options.roadmap}: the file changed while it was read; try again')
    roadmap.frame_id = plain_frame(options.roadmap_frame or roadmap.frame_id)
    findings = [finding.message for finding in check_roadmap(roadmap, settings.vehicle)]
    return prepare_planner(roadmap, settings), [*roadmap.warnings, *findings]


def _version(file: str) -> tuple[int, int]:
    """Return its size and the time of its last change."""
    try:
        status = expand_home(file).stat()
    except (OSError, ValueError):
        return 0, 0  # reading it will say why
    return status.st_size, status.st_mtime_ns
