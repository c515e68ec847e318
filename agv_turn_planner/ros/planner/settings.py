"""Everything that the node's parameters say, as one value that never changes."""

from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, TypeVar

from ...common.setting_fields import Setting, check_ranges, setting, settings_of
from ...errors import SettingError
from ...route import PATH_SPACING
from ...search.heuristics import HEURISTICS, check_heuristic
from ...snapping import Snapping
from ...vehicle import Vehicle

DEFAULT_PLANNER_ID = 'GridBased'  # what Nav2's stock behaviour trees ask for

_Value = TypeVar('_Value')


@dataclass(frozen=True)
class Options:
    """The parameters that are the node's own, and not the vehicle's or the snapping's."""

    roadmap: str = ''
    level: str = ''
    vehicle_type: str = ''
    heuristic: str = 'auto'
    closed_edges: tuple[str, ...] = ()
    autostart: bool = True
    use_goal_pose: bool = True
    use_goal_orientation: bool = True
    planner_plugins: tuple[str, ...] = (DEFAULT_PLANNER_ID,)
    path_spacing: float = setting(
        PATH_SPACING, 0.001, 1000.0, 'm', 'Greatest distance between two poses of a path'
    )
    planning_time_limit: float = setting(
        5.0, 0.001, 3600.0, 's', 'Real time after which a search ends with TIMEOUT'
    )
    odom_timeout: float = setting(
        1.0, 0.0, 3600.0, 's', 'Age at which odometry is stale; 0 means never'
    )
    transform_timeout: float = setting(
        5.0, 0.0, 3600.0, 's', 'Age at which a transform from /tf is stale; 0 means never'
    )
    bond_heartbeat_period: float = setting(
        0.1, 0.0, 60.0, 's', 'Time between heartbeats to the lifecycle manager; 0 sends none'
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        check_heuristic(self.heuristic, None)


_PARTS = {'options': Options, 'vehicle': Vehicle, 'snapping': Snapping}

NUMBERS: dict[str, Setting] = {
    name: about for part in _PARTS.values() for name, about in settings_of(part).items()
}
DEFAULTS: dict[str, Any] = {
    each.name: each.default for part in _PARTS.values() for each in fields(part)
}
DESCRIPTIONS = {
    'roadmap': 'Path of the roadmap file; read on configure and on reload',
    'level': 'Level to use, in a file that holds several',
    'vehicle_type': 'Vehicle type to use, in a file that holds several',
    'heuristic': f'Search heuristic: {", ".join(HEURISTICS)}',
    'closed_edges': 'Every edge that is closed, each as "A->B" or by its id',
    'autostart': 'Configure and activate at start; false under a lifecycle manager',
    'use_goal_pose': 'Plan to each pose on goal_pose; false when bt_navigator takes the clicks',
    'use_goal_orientation': "End with the goal's heading; false leaves the heading free",
    'planner_plugins': f'Names accepted as planner_id, besides {DEFAULT_PLANNER_ID} and none',
    'allow_turning_round': 'Let the AGV turn round in the middle of a two-way lane',
    **{name: about.description for name, about in NUMBERS.items()},
}


@dataclass(frozen=True)
class Settings:
    """The values of all parameters."""

    options: Options = field(default_factory=Options)
    vehicle: Vehicle = field(default_factory=Vehicle)
    snapping: Snapping = field(default_factory=Snapping)

    def changed(self, values: Mapping[str, object]) -> 'Settings':
        """Return these settings with some parameters set. Raises SettingError."""
        parts = {}
        for name in _PARTS:
            part = getattr(self, name)
            named = [each for each in fields(part) if each.name in values]
            parts[name] = replace(part, **{f.name: _read(f, values[f.name]) for f in named})
        return Settings(**parts)


def _read(parameter: 'Field[Any]', value: Any) -> object:
    """Take a value as it was meant: YAML makes integers of a speed of 2 and of level 1."""
    reader, expected = _READERS[type(parameter.default)]
    try:
        return reader(value)
    except TypeError:
        raise SettingError(f'{parameter.name} must be {expected}, not {value!r}') from None


def _checked(value: _Value, *kinds: type) -> _Value:
    if type(value) not in kinds:
        raise TypeError
    return value


def _name(value: object) -> str:
    return str(_checked(value, str, int))


def _names(value: Any) -> tuple[str, ...]:
    """An empty list may come as no value at all, or as [''], which is ROS's way round that."""
    items = [value] if isinstance(value, str | int) else value or ()
    return tuple(dict.fromkeys(filter(None, map(_name, items))))


_READERS: dict[type, tuple[Callable[[Any], object], str]] = {
    bool: (lambda value: _checked(value, bool), 'true or false'),
    float: (lambda value: float(_checked(value, float, int)), 'a number'),
    str: (_name, 'text'),
    tuple: (_names, 'a list of names'),
}
