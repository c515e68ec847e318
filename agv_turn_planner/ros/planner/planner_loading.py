"""From the node's settings to a planner. This is slow, and never runs on the ROS thread.

A large file is read in another process. If that runs out of memory the node serves on, and what
the parser took is given back.
"""

from ...checks import check_fit, check_roadmap
from ...common.phrases import as_known, listed
from ...common.whole_file import expand_home
from ...errors import RoadmapError, SettingError
from ...floor.walls import Floor
from ...formats import load_roadmap
from ...loads import Loads, check_load
from ...planner import Planner
from ...roadmap import Roadmap
from ..pose.frame_names import plain_frame
from ..runtime.subprocess_runner import run_in_subprocess
from .settings import Options, Settings

SMALL_FILE = 250_000  # bytes


def load_planner(settings: Settings, loads: Loads) -> tuple[Planner, list[str]]:
    """Return a planner for the roadmap file, and its warnings.

    Raises RoadmapError, or SettingError for a heuristic that does not suit the roadmap.
    """
    file = settings.options.roadmap
    if not file:
        raise RoadmapError('no roadmap was given; set the parameter roadmap to the path of a file')
    if _version(file)[0] <= SMALL_FILE:
        return _load(settings, loads)
    try:
        return run_in_subprocess(_load, settings, loads)
    except OSError as error:
        raise RoadmapError(f'{file}: {error}') from None


def prepare_planner(
    roadmap: Roadmap, settings: Settings, loads: Loads, floor: Floor | None = None
) -> Planner:
    """Return a planner for a roadmap that is already loaded."""
    options = settings.options
    return Planner(
        roadmap,
        settings.vehicle,
        options.heuristic,
        snapping=settings.snapping,
        floor=floor,
        floor_level=level_shown(roadmap, options),
        load=options.load or None,
        loads=loads,
    )


def level_shown(roadmap: Roadmap, options: Options) -> str | None:
    """Return the level that the map and the markers belong to, in a building."""
    return (
        as_known(options.current_level or roadmap.levels[0], roadmap.levels)
        if roadmap.levels
        else None
    )


def check_choices(roadmap: Roadmap, options: Options, loads: Loads) -> None:
    """Raise SettingError for a level or a load that is not known."""
    check_load(options.load or None, loads, roadmap)
    for name in 'current_level', 'goal_level':
        if (level := getattr(options, name)) and as_known(
            level, roadmap.levels
        ) not in roadmap.levels:
            raise SettingError(
                f'{name} {level!r} is no level; the roadmap has {listed(roadmap.levels)}'
            )


def fit_warnings(planner: Planner) -> list[str]:
    """Return where the body does not fit on the planner's floor."""
    if not planner.floor:
        return []
    is_point = not planner.vehicle.body.radius
    warnings = ['the AGV is taken as a point; set footprint or robot_radius'] * is_point
    findings = check_fit(planner.roadmap, planner.vehicle, planner.floor, planner.floor_level)
    return warnings + [finding.message for finding in findings]


def _load(settings: Settings, loads: Loads) -> tuple[Planner, list[str]]:
    options = settings.options
    version = _version(options.roadmap)
    roadmap = load_roadmap(
        options.roadmap,
        options.level,
        options.vehicle_type,
        use_holds=options.use_holds,
        door_time=options.door_time,
        lift_time=options.lift_time,
    )
    check_choices(roadmap, options, loads)
    if _version(options.roadmap) != version:  # the first half of a file may be a roadmap too
        raise RoadmapError(f'{options.roadmap}: the file changed while it was read; try again')
    roadmap.frame_id = plain_frame(options.roadmap_frame or roadmap.frame_id)
    findings = [finding.message for finding in check_roadmap(roadmap, settings.vehicle)]
    planner = prepare_planner(roadmap, settings, loads)
    return planner, [*roadmap.warnings, *planner.warnings, *findings]


def _version(file: str) -> tuple[int, int]:
    """Return its size and the time of its last change."""
    try:
        status = expand_home(file).stat()
    except (OSError, ValueError):
        return 0, 0  # reading it will say why
    return status.st_size, status.st_mtime_ns
