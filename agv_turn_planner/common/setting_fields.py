"""Dataclass fields that carry their own range, unit and description.

The library's checks, the node's parameters and the command line's help all read them from here.
"""

from dataclasses import field, fields
from numbers import Real
from typing import Any, NamedTuple

from ..errors import SettingError


class Setting(NamedTuple):
    """What there is to know about one numeric setting. Both ends of the range are allowed."""

    default: float
    low: float
    high: float
    unit: str
    description: str


def setting(default: float, low: float, high: float, unit: str, description: str) -> float:
    """Declare a numeric field of a dataclass."""
    about = Setting(default, low, high, unit, description)
    return field(default=default, metadata={'setting': about})


def settings_of(dataclass: Any) -> dict[str, Setting]:
    """Return the numeric settings of a dataclass, or of an instance, by name."""
    return {each.name: each.metadata['setting'] for each in fields(dataclass) if each.metadata}


def check_ranges(instance: object) -> None:
    """Raise SettingError for the first setting that is out of its range."""
    for name, about in settings_of(instance).items():
        value = getattr(instance, name)
        if not (isinstance(value, Real) and about.low <= float(value) <= about.high):
            raise SettingError(
                f'{name} must be a number from {about.low:g} to {about.high:g} {about.unit}, '
                f'not {value!r}'
            )
