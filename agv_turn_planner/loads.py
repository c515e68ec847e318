"""What a load changes: the edges that are open to the AGV, and the AGV's own limits."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeAlias

from .common.phrases import counted, listed
from .elements import EMPTY, UNLESS_HEIGHT, UNLESS_LOAD
from .errors import SettingError, did_you_mean
from .roadmap import Roadmap
from .route import Route
from .vehicle import Vehicle

Loads: TypeAlias = Mapping[str, Mapping[str, Any]]  # the fields of the vehicle that each overrides

# Of these the higher value is the more careful. Of a limit it is the lower, where 0 is none.
_MARGINS = 'ramp_time', 'wheel_separation'
_LIMITS = (
    *('max_speed', 'max_rotation_speed', 'max_acceleration', 'max_rotation_acceleration'),
    *('max_lateral_acceleration', 'curve_tolerance'),
)


def loads_in(parameters: Mapping[str, Any]) -> Loads:
    """Return the overrides among parameters with names such as `loads.pallet.max_speed`."""
    loads: dict[str, dict[str, Any]] = {}
    for name, value in parameters.items():
        if name.startswith('loads.'):
            load, _, field = name.removeprefix('loads.').rpartition('.')
            loads.setdefault(load, {})[field] = value
    return loads


def check_load(load: str | None, loads: Loads, roadmap: Roadmap) -> None:
    """Raise SettingError for a load that neither the roadmap nor `loads` names."""
    known = list(dict.fromkeys([EMPTY, *roadmap.loads, *loads]))
    if load is not None and load not in known:
        hint = did_you_mean(str(load), known)
        raise SettingError(f'there is no load {load!r}{hint}; the loads are {listed(known)}')


def loaded(vehicle: Vehicle, load: str | None, loads: Loads) -> Vehicle:
    """Return the vehicle as it is under a load. Raises SettingError."""
    changes, known = loads.get(load or '', {}), [each.name for each in fields(vehicle)]
    for name in sorted(changes.keys() - known):
        raise SettingError(
            f'loads.{load}.{name} is no field of the vehicle{did_you_mean(name, known)}'
        )
    try:
        return replace(vehicle, **changes) if changes else vehicle
    except SettingError as error:
        raise SettingError(f'loads.{load}.{error}') from None


def under(route: Route, own: Vehicle) -> Vehicle:
    """Return a follower's vehicle, held to the limits of the route's load too, if it has one."""
    if route.load is None:
        return own
    other = route.vehicle

    def least(*limits: float) -> float:
        return min(filter(None, limits), default=0.0)

    values: dict[str, Any] = {
        name: least(getattr(own, name), getattr(other, name)) for name in _LIMITS
    }
    values |= {name: max(getattr(own, name), getattr(other, name)) for name in _MARGINS}
    return replace(
        max(own, other, key=lambda vehicle: vehicle.body.radius),
        **values,
        max_deceleration=least(*(v.max_deceleration or v.max_acceleration for v in (own, other))),
        max_reverse_speed=min(own.max_reverse_speed, other.max_reverse_speed),
    )


def unchecked_limits(roadmap: Roadmap, load: str | None, vehicle: Vehicle) -> list[str]:
    """Return a warning for each key that cannot act, unless the file's reader has given one."""
    edges = roadmap.restricted.values()
    counts = {
        ('loads', UNLESS_LOAD): sum(bool(e.loads) for e in edges) * (load is None),
        ('max_height', UNLESS_HEIGHT): sum(e.max_height < math.inf for e in edges)
        * (not vehicle.height),
    }
    return [
        f'{key!r} {unless} ({counted(count, "edge")})'
        for (key, unless), count in counts.items()
        if count and not any(unless in warning for warning in roadmap.warnings)
    ]
