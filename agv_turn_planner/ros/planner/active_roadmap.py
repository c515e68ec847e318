"""The roadmap in use, its planner and its traffic, and how they change while requests run.

Each change is prepared in the background and swapped in whole, so a failed one changes nothing.
"""

import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from std_msgs.msg import String

from ...errors import RoadmapError, SettingError
from ...floor.walls import Floor
from ...loads import loaded, loads_in
from ...planner import Planner
from ...roadmap import Roadmap
from ...route import Route
from ...search.heuristics import check_heuristic
from ...traffic import Traffic
from ..runtime.json_topics import LATCHED, PLACES_TOPIC
from ..runtime.managed_node import ManagedNode
from .closed_edges import Restriction, adjusted, edges_named, has_edge, restrictions
from .floor_listener import FloorListener
from .places import changes_between, places_json
from .planner_loading import check_choices, fit_warnings, level_shown, load_planner, prepare_planner
from .route_message import numbers_of
from .settings import Options, Settings

_MAP_WAIT = 0.3  # s for which a request waits for a new map, before the old one serves


class Snapshot(NamedTuple):
    """The one whole state that a request sees."""

    planner: Planner
    traffic: Traffic
    options: Options


class ActiveRoadmap:
    """Keeps the planner in step with the parameters. `on_change` is told of anything to redraw."""

    def __init__(self, node: ManagedNode[Settings]) -> None:
        self._parameters, self._loop, self._log = node.parameters, node.loop, node.log
        self._places = node.create_publisher(String, PLACES_TOPIC, LATCHED)
        self.on_change: Callable[[], None] = lambda: None
        self.on_load: Callable[[], None] = lambda: None
        self.planner: Planner | None = None  # may lag behind the parameters; see `snapshot`
        self.traffic = Traffic(node.settings.options.closed_edges)
        self.learned = Traffic()  # its delays and waits
        self.file = ''  # of the roadmap in use
        self.load_error: str | None = None  # why the last load failed, if it did
        self._loads = loads_in(node.parameters.fixed('loads.'))
        for load in self._loads:
            loaded(node.settings.vehicle, load, self._loads)
        self._is_preparing = False
        self._level = ''  # of the roadmap in use
        self._logged: frozenset[str] = frozenset()  # the closures that the log has told of
        self._dormant: list[Restriction] = []  # on lanes that a later roadmap may bring back
        self._unplaced = node.settings.options.closed_edges  # listed with no roadmap in use
        self._is_taking_floor = False
        self._fit_warnings: list[str] = []  # those that the log has told of
        self.floors = FloorListener(node, lambda: self._loop.soon(self._take_floor))

    @property
    def roadmap(self) -> Roadmap | None:
        """The one in use."""
        planner = self.planner  # read once, since any thread may ask
        return planner.roadmap if planner else None

    @property
    def whole_traffic(self) -> Traffic:
        """What the node was told, and what it has learned."""
        delays, waits = self.learned.delays, self.learned.waits
        return (
            replace(self.traffic, delays=delays, waits=waits) if delays or waits else self.traffic
        )

    async def load(self) -> list[str]:
        """Use the roadmap that the parameters name, and say what changed. Raises RoadmapError."""
        settings = self._parameters.settings
        try:
            planner, warnings = await self._loop.in_background(load_planner, settings, self._loads)
            old, new = self.roadmap, planner.roadmap
            changes = await self._loop.in_background(changes_between, old, new) if old else []
            places = await self._loop.in_background(places_json, new)
            self._swap(await self._made_current(planner), settings.options)
        except (RoadmapError, SettingError) as error:
            self.load_error = str(error)
            raise RoadmapError(self.load_error) from None
        self.on_load()
        self._loop.soon(self._take_floor)
        self._places.publish(String(data=places))
        roadmap = planner.roadmap
        self._log.info(
            f'loaded {self.file}: {roadmap.vertex_count} vertices and {roadmap.edge_count} edges '
            f'in frame {roadmap.frame_id!r}'
        )
        for warning in warnings:
            self._log.warning(f'{self.file}: {warning}')
        for change in changes:
            self._log.warning(f'{self.file}: {change}')
        return changes

    def unload(self) -> None:
        """Let go of the roadmap. The traffic stays, since an aisle is still blocked afterwards."""
        self._dormant, self.planner = self._restrictions(), None
        numbers_of.cache_clear()
        self.on_change()

    async def snapshot(self, check: Callable[[], object] = bool) -> Snapshot | None:
        """Return the state, once every accepted parameter is part of it; None with no roadmap.

        `check` is called while waiting, and may raise to give up.
        """
        deadline = time.monotonic() + _MAP_WAIT
        while (
            self.planner
            and self.planner.floor is not self.floors.floor
            and time.monotonic() < deadline
        ):
            await self._loop.pause()
        while (old := self.planner) and not self._is_current(old):
            if self._is_preparing:
                check()
                await self._loop.pause()
                continue
            self._is_preparing = True
            try:
                new = await self._made_current(old)
            finally:
                self._is_preparing = False
            if self.planner is old:  # or else a reload has overtaken this
                self.planner = new
                self.on_change()
                self._loop.soon(self._take_floor)
        options = self._parameters.settings.options
        return Snapshot(self.planner, self.whole_traffic, options) if self.planner else None

    def still_allows(self, route: Route, planned_on: Snapshot) -> bool:
        """Say whether a route has escaped every reload and closure since it was asked for."""
        roadmap = planned_on.planner.roadmap
        if self.roadmap is not roadmap:
            return False
        newly_closed = edges_named(roadmap, {*self.traffic.closed} - {*planned_on.traffic.closed})
        return newly_closed.isdisjoint(waypoint.edge for waypoint in route.waypoints)

    def adjust(
        self, close: Sequence[str], reopen: Sequence[str], times: Mapping[str, float]
    ) -> None:
        """Close, open and slow edges, all or none. Raises a PlanningError."""
        if not (roadmap := self.roadmap):
            raise SettingError('no roadmap is loaded; configure the node first')
        timed = edges_named(roadmap, times)
        closed = self._parameters.settings.options.closed_edges
        closed = adjusted(roadmap, closed, close, reopen)
        old = self.traffic.travel_times
        times = {**{n: old[n] for n in old if not edges_named(roadmap, [n]) <= timed}, **times}
        self._set_traffic(closed, {name: seconds for name, seconds in times.items() if seconds})

    def apply(self, settings: Settings, names: Collection[str]) -> None:
        """Take new settings, or raise a PlanningError. A planner for them is made afterwards."""
        closed = frozenset(settings.options.closed_edges)
        if self.planner:
            check_heuristic(settings.options.heuristic, self.planner.roadmap)
            check_choices(self.planner.roadmap, settings.options, self._loads)
            edges_named(self.planner.roadmap, sorted(closed.difference(self.traffic.closed)))
            self._loop.soon(self.snapshot)
        self.floors.listen(settings.options)
        if 'closed_edges' in names:  # the list is all that is closed on its level
            level = self._level if self.planner else settings.options.level
            self._dormant = [r for r in self._dormant if r.seconds or not r.is_on(level)]
            self._unplaced = () if self.planner else settings.options.closed_edges
        if closed != self.traffic.closed:
            self.traffic = Traffic(closed, self.traffic.travel_times)
            self._note_traffic()

    def _set_traffic(self, closed: tuple[str, ...], times: Mapping[str, float]) -> None:
        self.traffic = Traffic(closed, times)
        if {*closed} != {*self._parameters.settings.options.closed_edges}:
            dormant = self._dormant
            self._parameters.set('closed_edges', closed)
            self._dormant = dormant  # only a client's list replaces those too
        self._note_traffic()

    def _note_traffic(self) -> None:
        if not self.planner:
            return
        closed = frozenset(self.traffic.closed)
        changes = {'closed': closed - self._logged, 'opened': self._logged - closed}
        for verb, names in changes.items():
            if names:
                self._log.info(f'{verb} {_listed(names)}')
        self._logged = closed
        self.on_change()

    def _is_current(self, planner: Planner) -> bool:
        settings = self._parameters.settings
        options, load = settings.options, settings.options.load or None
        wanted = loaded(settings.vehicle, load, self._loads), settings.snapping, options.heuristic
        is_set = (planner.vehicle, planner.snapping, planner.heuristic) == wanted
        is_set &= (planner.load, planner.floor_level) == (
            load,
            level_shown(planner.roadmap, options),
        )
        return is_set and _kinds(planner.floor) == _kinds(self.floors.floor)

    async def _made_current(self, planner: Planner) -> Planner:
        while not self._is_current(planner):  # a parameter may change again meanwhile
            planner = await self._prepared(planner.roadmap)
        return planner

    async def _prepared(self, roadmap: Roadmap) -> Planner:
        settings, floor = self._parameters.settings, self.floors.floor
        return await self._loop.in_background(
            prepare_planner, roadmap, settings, self._loads, floor
        )

    async def _take_floor(self) -> None:
        """Put the latest floor under the planner, and tell of any change in what is too tight."""
        if self._is_taking_floor:
            return
        self._is_taking_floor, checked = True, None
        try:
            while old := self.planner:
                if old.floor is not self.floors.floor:
                    new = await self._prepared(old.roadmap)
                    self.planner = new if self.planner is old else self.planner
                    self.on_change()
                elif old is not checked:
                    checked, warnings = old, await self._loop.in_background(fit_warnings, old)
                    for warning in (each for each in warnings if each not in self._fit_warnings):
                        self._log.warning(warning)
                    self._fit_warnings = warnings
                else:
                    break
        finally:
            self._is_taking_floor = False

    def _restrictions(self) -> list[Restriction]:
        if not (roadmap := self.roadmap):
            return self._dormant
        return self._dormant + restrictions(roadmap, self.traffic, self.file, self._level)

    def _swap(self, planner: Planner, options: Options) -> None:
        """A closure may outlive its lane, but one that never had a lane is a typo.

        It holds again if the lane returns, or one reload of half a file would open closed aisles.
        """
        roadmap, file, level = planner.roadmap, options.roadmap, options.level
        if typos := [name for name in self._unplaced if not has_edge(roadmap, name)]:
            raise SettingError(f'closed_edges names edges that {file} lacks: {_listed(typos)}')
        found = [(each, each.name_on(roadmap, file, level)) for each in self._restrictions()]
        closed = [*self._unplaced, *(name for each, name in found if name and not each.seconds)]
        times = {name: each.seconds for each, name in found if name and each.seconds}
        self._dormant = [each for each, name in found if not name]
        in_force = {*self.traffic.closed, *self.traffic.travel_times}
        if lost := in_force.intersection(each.name for each in self._dormant):
            self._log.warning(
                f'{file} no longer has the lanes of these closed or slow edges: {_listed(lost)}'
            )
        self.planner, self.file, self._level = planner, file, level
        self.load_error, self._unplaced, self.learned = None, (), Traffic()
        self._set_traffic(tuple(dict.fromkeys(closed)), times)


def _kinds(floor: Floor | None) -> list[type]:
    return [type(layer) for layer in floor.layers] if floor else []


def _listed(names: Iterable[str]) -> str:
    return ', '.join(map(repr, sorted(names)))
