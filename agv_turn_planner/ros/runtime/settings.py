"""All that a node's parameters say, as one value that never changes."""

from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, ClassVar, TypeVar

from ...common.setting_fields import Setting, check_ranges, setting, settings_of
from ...errors import SettingError
from ...floor.body import Footprint

_Value = TypeVar('_Value')
_Settings = TypeVar('_Settings', bound='NodeSettings')


@dataclass(frozen=True)
class LifecycleOptions:
    """How a node works with a lifecycle manager, or without one."""

    DESCRIPTIONS: ClassVar = {
        'autostart': 'Configure and activate at start; false under a lifecycle manager'
    }

    autostart: bool = True
    bond_heartbeat_period: float = setting(
        0.1, 0.0, 60.0, 's', 'Time between heartbeats to the lifecycle manager; 0 sends none'
    )

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True)
class NodeSettings:
    """A node's subclass adds parts. Each is a frozen dataclass, whose fields are the parameters.

    A number is declared with `setting`. A flag, a text or a tuple of names is described in
    DESCRIPTIONS, of its part or of the subclass.
    """

    DESCRIPTIONS: ClassVar[Mapping[str, str]] = {}

    lifecycle: LifecycleOptions = field(default_factory=LifecycleOptions)

    def values(self) -> dict[str, Any]:
        """Return the value of each parameter."""
        return {name: v for part in vars(self).values() for name, v in values_of(part).items()}

    def numbers(self) -> dict[str, Setting]:
        """Return the range and the unit of each parameter that is a number."""
        parts = vars(self).values()
        return {name: about for part in parts for name, about in settings_of(part).items()}

    def descriptions(self) -> dict[str, str]:
        """Return what each parameter means."""
        described = {name: about.description for name, about in self.numbers().items()}
        for source in (*vars(self).values(), self):
            described.update(getattr(source, 'DESCRIPTIONS', {}))
        return described

    def changed(self: _Settings, values: Mapping[str, object]) -> _Settings:
        """Return these settings with some parameters set. Raises SettingError."""
        parts = {}
        for name, part in vars(self).items():
            named = [each for each in fields(part) if each.name in values]
            parts[name] = replace(part, **{f.name: _read(f, values[f.name]) for f in named})
        return type(self)(**parts)


def values_of(part: Any) -> dict[str, Any]:
    """Return a dataclass's fields as parameters, in which a footprint is text."""
    values = {each.name: getattr(part, each.name) for each in fields(part)}
    return {name: str(v) if isinstance(v, Footprint) else v for name, v in values.items()}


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
    Footprint: (Footprint, 'text'),
}
