"""A node's health on /diagnostics."""

from collections.abc import Callable
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ...errors import printable

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


class Health(NamedTuple):
    """How one part of a node is."""

    level: bytes
    message: str
    values: tuple[tuple[str, object], ...] = ()


class Diagnostics:
    """Reports what each function in `checks` returns, under its name."""

    def __init__(self, node: Node) -> None:
        self.checks: dict[str, Callable[[], Health]] = {}
        self._clock = node.get_clock()
        self._name = f'{node.get_namespace()}/{node.get_name()}'.lstrip('/')
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 1)

    def publish(self) -> None:
        """Send one report."""
        report = DiagnosticArray(status=[self._status(n, c()) for n, c in self.checks.items()])
        report.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(report)

    def _status(self, name: str, health: Health) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=health.level,
            name=f'{self._name}: {name}',
            message=printable(health.message),
            hardware_id=self._name,
            values=[KeyValue(key=key, value=printable(str(value))) for key, value in health.values],
        )
