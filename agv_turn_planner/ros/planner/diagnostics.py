"""The node's health on /diagnostics, once a second."""

from collections.abc import Callable
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..pose.robot_pose import Locator
from ..runtime.lifecycle import Lifecycle
from .active_roadmap import Site
from .error_codes import PoseError
from .result_publisher import Outcomes

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_MOST_NAMES = 50


class _Health(NamedTuple):
    level: bytes
    message: str
    values: tuple[tuple[str, object], ...] = ()


class Diagnostics:
    """Reports the roadmap, odometry, the transform, closures and the last result."""

    def __init__(
        self, node: Node, lifecycle: Lifecycle, site: Site, locator: Locator, outcomes: Outcomes
    ) -> None:
        self._clock = node.get_clock()
        self._name = f'{node.get_namespace()}/{node.get_name()}'.lstrip('/')
        self._lifecycle = lifecycle
        self._site = site
        self._locator = locator
        self._outcomes = outcomes
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 1)

    def publish(self) -> None:
        """Send one report."""
        checks: dict[str, Callable[[], _Health]] = {
            'roadmap': self._roadmap,
            'odometry': self._odometry,
            'transform': self._transform,
            'closures': self._closures,
            'last result': self._last_result,
        }
        report = DiagnosticArray(status=[self._status(n, check()) for n, check in checks.items()])
        report.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(report)

    def _status(self, name: str, health: _Health) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=health.level,
            name=f'{self._name}: {name}',
            message=health.message,
            hardware_id=self._name,
            values=[KeyValue(key=key, value=str(value)) for key, value in health.values],
        )

    def _roadmap(self) -> _Health:
        site, state = self._site, self._lifecycle.state
        if not site.planner:
            level = _ERROR if site.load_error else _WARN
            return _Health(level, site.load_error or 'not loaded', (('state', state),))
        roadmap = site.planner.roadmap
        values = (
            ('state', state),
            ('file', site.file),
            ('frame', roadmap.frame_id),
            ('vertices', roadmap.vertex_count),
            ('edges', roadmap.edge_count),
        )
        if site.load_error:
            return _Health(_WARN, f'the last reload failed: {site.load_error}', values)
        return _Health(_OK, f'{roadmap.vertex_count} vertices, {state}', values)

    def _odometry(self) -> _Health:
        age = self._locator.odometry_age()
        values = () if age is None else (('age (s)', f'{age:.3f}'),)
        try:
            self._locator.odometry()
        except PoseError as error:
            return _Health(_ERROR, str(error), values)
        return _Health(_OK, 'fresh', values)

    def _transform(self) -> _Health:
        try:
            source, _ = self._locator.odometry()
        except PoseError:
            return _Health(_WARN, 'unknown without odometry')
        if not self._site.planner:
            return _Health(_WARN, 'unknown without a roadmap')
        target = self._site.planner.roadmap.frame_id
        try:
            self._locator.transform(target, source)
        except PoseError as error:
            return _Health(_ERROR, str(error))
        return _Health(_OK, f'from {source!r} to {target!r}')

    def _closures(self) -> _Health:
        closed, slow = sorted(self._site.traffic.closed), sorted(self._site.traffic.travel_times)
        values = ('closed', _first_few(closed)), ('slow', _first_few(slow))
        return _Health(_OK, f'{len(closed)} closed, {len(slow)} slow', values)

    def _last_result(self) -> _Health:
        return _Health(_WARN if self._outcomes.last_failed else _OK, self._outcomes.last)


def _first_few(names: list[str]) -> str:
    return ', '.join(names[:_MOST_NAMES]) + ', ...' * (len(names) > _MOST_NAMES)
