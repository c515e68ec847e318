"""Notices another node that serves the same action, and so answers the same goals."""

from rclpy.node import Node

from .diagnostics import OK, WARN, Diagnostics, Health
from .log import Log


class TwinWatch:
    """Its diagnostic, `twin`, appears once there has been one."""

    def __init__(self, node: Node, log: Log, diagnostics: Diagnostics) -> None:
        self.actions: list[str] = []  # the node's own, by their full names
        self._node, self._log, self._diagnostics = node, log, diagnostics
        self._shared: list[str] = []

    def look(self) -> None:
        """Count each action's servers, whatever their nodes are called."""
        count, before = self._node.count_publishers, self._shared
        self._shared = [name for name in self.actions if count(f'{name}/_action/status') > 1]
        if self._shared and not before:
            self._diagnostics.checks['twin'] = self._health
            self._log.warning(self._health().message)

    def _health(self) -> Health:
        if not self._shared:
            return Health(OK, 'no other node serves its actions')
        return Health(
            WARN,
            f'another node also serves {", ".join(self._shared)}, so both answer each goal; stop '
            'one, or give each AGV its own namespace (DDS lists a killed node for some 20 s)',
        )
