"""What the planner node reports on /diagnostics."""

from collections.abc import Callable

from ..pose.pose_health import odometry_health, transform_health
from ..pose.pose_listener import PoseListener
from ..runtime.diagnostics import ERROR, OK, WARN, Health
from ..runtime.lifecycle import Lifecycle
from .active_roadmap import ActiveRoadmap
from .result_publisher import ResultPublisher

_MOST_NAMES = 50


class PlannerHealth:
    """Judges the roadmap, odometry, the transform, closures and the last result."""

    def __init__(
        self,
        lifecycle: Lifecycle,
        active: ActiveRoadmap,
        poses: PoseListener,
        results: ResultPublisher,
    ) -> None:
        self._lifecycle = lifecycle
        self._active = active
        self._poses = poses
        self._results = results

    def checks(self) -> dict[str, Callable[[], Health]]:
        """Return each check by its name."""
        return {
            'roadmap': self._roadmap,
            'odometry': self._odometry,
            'transform': self._transform,
            'closures': self._closures,
            'last result': self._last_result,
        }

    def _roadmap(self) -> Health:
        active, state = self._active, self._lifecycle.state
        if not active.planner:
            level = ERROR if active.load_error else WARN
            return Health(level, active.load_error or 'not loaded', (('state', state),))
        roadmap = active.planner.roadmap
        values = (
            ('state', state),
            ('file', active.file),
            ('frame', roadmap.frame_id),
            ('vertices', roadmap.vertex_count),
            ('edges', roadmap.edge_count),
        )
        if active.load_error:
            return Health(WARN, f'the last reload failed: {active.load_error}', values)
        return Health(OK, f'{roadmap.vertex_count} vertices, {state}', values)

    def _odometry(self) -> Health:
        planner = self._active.planner
        return odometry_health(self._poses, planner.roadmap.frame_id if planner else None)

    def _transform(self) -> Health:
        if not self._active.planner:
            return Health(WARN, 'unknown without a roadmap')
        return transform_health(self._poses, self._active.planner.roadmap.frame_id)

    def _closures(self) -> Health:
        closed, slow = (
            sorted(self._active.traffic.closed),
            sorted(self._active.traffic.travel_times),
        )
        values = ('closed', _first_few(closed)), ('slow', _first_few(slow))
        return Health(OK, f'{len(closed)} closed, {len(slow)} slow', values)

    def _last_result(self) -> Health:
        return Health(WARN if self._results.last_failed else OK, self._results.last)


def _first_few(names: list[str]) -> str:
    return ', '.join(names[:_MOST_NAMES]) + ', ...' * (len(names) > _MOST_NAMES)
