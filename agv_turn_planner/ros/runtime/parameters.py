"""A node's ROS parameters: declared with their ranges, and changed all or not at all."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ...common.setting_fields import Setting
from ...errors import PlanningError, SettingError
from .settings import NodeSettings

_TYPO_SIMILARITY = 0.85  # high, since a file may hold planner_server's parameters, or any node's

_Settings = TypeVar('_Settings', bound=NodeSettings)


class Parameters(Generic[_Settings]):
    """Keeps `settings` equal to the parameters.

    `on_change` sees new settings before they count, with the names of the parameters that were
    set, and may refuse them with a PlanningError.
    """

    def __init__(self, node: Node, defaults: _Settings) -> None:
        """Declare the parameters. Raises SettingError for a bad value from a file."""
        self._node = node
        self._names = defaults.values().keys()
        self.settings = defaults.changed(_given_values(node, defaults.values()))
        self.on_change: Callable[[_Settings, Collection[str]], None] = lambda *_: None
        descriptions, numbers = defaults.descriptions(), defaults.numbers()
        for name, value in self.settings.values().items():
            descriptor = _descriptor(name, descriptions.get(name, ''), numbers.get(name))
            node.declare_parameter(name, value, descriptor, ignore_override=True)
            if value == ():
                self.set(name, value)
        node.add_on_set_parameters_callback(self._change)

    def set(self, name: str, value: object) -> None:
        """Change a parameter as a client would. Raises SettingError."""
        if isinstance(value, tuple):  # said outright, or an empty list would be one of bytes
            parameter = Parameter(name, Parameter.Type.STRING_ARRAY, list(value))
        else:
            parameter = Parameter(name, value=value)
        result = self._node.set_parameters_atomically([parameter])
        if not result.successful:
            raise SettingError(result.reason)

    def fixed(self, prefix: str) -> dict[str, Any]:
        """Declare those that were given under a prefix, as read only, and return their values."""
        given = {
            name: each.value for name, each in self._given().items() if name.startswith(prefix)
        }
        for name, value in given.items():
            self._node.declare_parameter(name, value, ParameterDescriptor(read_only=True))
        return given

    def typos(self) -> Iterator[str]:
        """Describe each parameter that was given, is not ours, and is spelt much like one."""
        for name in sorted(self._given().keys() - self._names):
            for meant in get_close_matches(name, self._names, n=1, cutoff=_TYPO_SIMILARITY):
                yield f'there is no parameter {name!r} (did you mean {meant!r}?)'

    def _given(self) -> Mapping[str, Parameter]:
        # The public way, to declare all that was given, raises for a file that holds an empty list.
        return getattr(self._node, '_parameter_overrides', {})

    def _change(self, parameters: Iterable[Parameter]) -> SetParametersResult:
        values = {each.name: each.value for each in parameters if each.name in self._names}
        try:
            if unset := [name for name, value in values.items() if value is None]:
                raise SettingError(f'{unset[0]} needs a value')  # rclpy would delete it
            settings = self.settings.changed(values)
            self.on_change(settings, values.keys())
        except PlanningError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.settings = settings
        return SetParametersResult(successful=True)


def _given_values(node: Node, defaults: Mapping[str, object]) -> dict[str, object]:
    """Declare them with no ranges for a moment, or rclpy would refuse one in its own words."""
    unchecked = ParameterDescriptor(dynamic_typing=True)
    given = node.declare_parameters('', [(*each, unchecked) for each in defaults.items()])
    for name in defaults:
        node.undeclare_parameter(name)
    return {each.name: each.value for each in given}


def _descriptor(name: str, description: str, about: Setting | None) -> ParameterDescriptor:
    # With fixed types, ROS would refuse a speed of 2 and an empty list.
    descriptor = ParameterDescriptor(description=description, dynamic_typing=True)
    descriptor.read_only = name == 'autostart'
    if about:
        descriptor.description += f' ({about.unit})'
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=about.low, to_value=about.high)
        ]
    return descriptor
