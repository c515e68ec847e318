"""The floor that the latched topics of the map and the keep-out mask describe."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import DurabilityPolicy, QoSProfile

from ...errors import PlanningError, SettingError
from ...floor.walls import Floor, Grid, KeepOut
from ...formats.occupancy_map import RESOLUTIONS
from ..pose.frame_names import plain_frame
from ..runtime.managed_node import ManagedNode
from .settings import Options, Settings

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_KINDS = {'map_topic': Grid, 'keepout_topic': KeepOut}


class NoMapError(PlanningError):
    """A topic has not yet brought a map that can be used."""


class _Layer(NamedTuple):
    topic: str
    subscription: Any
    grid: Any = None
    frame: str = ''
    fault: str = 'nothing has come'


class FloorListener:
    """`floor` is the latest, or None without topics. `on_change` is told of each new one."""

    def __init__(self, node: ManagedNode[Settings], on_change: Callable[[], None]) -> None:
        self._node, self._on_change = node, on_change
        self._layers: dict[str, _Layer] = {}
        self.floor: Floor | None = None
        self.listen(node.settings.options)

    def listen(self, options: Options) -> None:
        """Subscribe to the topics that are named now. Raises SettingError."""
        for name in _KINDS:
            topic, old = getattr(options, name), self._layers.get(name)
            if topic == (old.topic if old else ''):
                continue
            if topic:
                self._layers[name] = _Layer(topic, self._subscribe(name, topic))
            else:
                del self._layers[name]
            if old:
                self._node.destroy_subscription(old.subscription)
            self._update()

    def fault(self, frame: str) -> str | None:
        """Say why nothing may be planned on a roadmap in this frame, if that is so."""
        for name, (topic, _, grid, its_frame, fault) in self._layers.items():
            if not grid:
                return f'waiting for a latched map on {topic!r} ({name}): {fault}'
            if its_frame not in ('', frame):
                return (
                    f'the map on {topic!r} is in frame {its_frame!r}, and the roadmap in '
                    f'{frame!r}; they must share one (see roadmap_frame)'
                )
        return None

    def check(self, frame: str) -> None:
        """Raise NoMapError for that fault."""
        if fault := self.fault(frame):
            raise NoMapError(fault)

    def _subscribe(self, name: str, topic: str) -> Any:
        hear = partial(self._hear, name)
        try:
            return self._node.create_subscription(OccupancyGrid, topic, hear, _LATCHED)
        except InvalidTopicNameException:
            raise SettingError(f'{name} must be the name of a topic, not {topic!r}') from None

    def _hear(self, name: str, message: OccupancyGrid) -> None:
        layer, info, frame = self._layers[name], message.info, plain_frame(message.header.frame_id)
        origin = info.origin.position.x, info.origin.position.y
        is_sound = RESOLUTIONS[0] <= info.resolution <= RESOLUTIONS[1] and math.isfinite(
            sum(origin)
        )
        if not (is_sound and 0 < len(message.data) == info.width * info.height):
            fault = (
                f'ignored a map of {info.width} by {info.height} cells of {info.resolution:g} m '
                f'at {origin}, with {len(message.data)} values'
            )
            self._layers[name] = layer._replace(fault=fault)
            self._node.log.warning(f'{layer.topic}: {fault}')
            return
        cells = np.asarray(message.data, np.int8).reshape(info.height, info.width)
        grid, old = _KINDS[name](cells, info.resolution, origin), layer.grid
        is_same = old and old.bounds == grid.bounds and np.array_equal(old.cells, cells)
        if not (is_same and frame == layer.frame):  # SLAM sends its map again and again
            if info.origin.orientation.z and not old:
                self._node.log.warning(
                    f'{layer.topic}: ignored the yaw of its origin, as AMCL does'
                )
            self._layers[name] = layer._replace(grid=grid, frame=frame)
            self._update()

    def _update(self) -> None:
        grids = [self._layers[name].grid if name in self._layers else None for name in _KINDS]
        self.floor = Floor(grids[0], grids[1]) if any(grids) else None
        self._on_change()
