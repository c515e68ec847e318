"""The parameters of the simulated base."""

from dataclasses import dataclass, replace
from typing import TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ...common.setting_fields import check_ranges, setting, settings_of
from ...vehicle import Vehicle

_Part = TypeVar('_Part')

HEAVY_VEHICLE = Vehicle(max_acceleration=0.5, max_rotation_acceleration=1.0)


@dataclass(frozen=True)
class Pace:
    """How simulated time passes."""

    time_scale: float = setting(
        1.0, 0.01, 1000.0, 'times', 'Most by which simulated time is faster than real time'
    )
    step: float = setting(0.05, 0.001, 1.0, 's', 'Simulated time between two poses')
    command_wait: float = setting(
        0.0, 0.0, 60.0, 's', 'Real time for which a moving base holds the clock for a command'
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def declare(node: Node, defaults: _Part) -> _Part:
    """Make a parameter of each number in a dataclass, and return their values."""
    values = {}
    for name, about in settings_of(defaults).items():
        text = f'{about.description} ({about.unit})'
        descriptor = ParameterDescriptor(description=text, dynamic_typing=True, read_only=True)
        values[name] = node.declare_parameter(name, getattr(defaults, name), descriptor).value
    return replace(defaults, **values)  # type: ignore[type-var]
