"""Which servers navigation.launch.py starts, and how they are wired. See docs/nav2.md."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from . import idle_settings, trees
from .holds import refuse_holds
from .parameter_file import LaunchError, Parameters, ParameterSections

PARAMETER_FILES = {'stock': 'params.yaml', 'follower': 'follower.yaml'}  # by controller

_OURS = 'agv_turn_planner'
_BEHAVIORS = {'spin': 'Spin', 'backup': 'BackUp', 'wait': 'Wait'}
_COMMANDS = 'cmd_vel_nav'  # velocities that have not yet passed the smoother or the monitor
_GATED_COMMANDS = 'cmd_vel_gated'  # and those that have passed sensor_gate
_STAMPED = 'enable_stamped_cmd_vel'


@dataclass
class Server:
    """One process of the stack."""

    package: str
    executable: str
    defaults: Parameters = field(default_factory=dict)  # the parameter file may change these
    overrides: Parameters = field(default_factory=dict)  # and not these
    remappings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Nav2Stack:
    """The launch arguments, and the stack that follows from them."""

    config: Path  # the installed config/nav2
    distro: str
    controller: str = 'stock'
    roadmap: str = ''
    map_topic: str = ''
    keepout_topic: str = ''
    scan_topics: tuple[str, ...] = ()
    namespace: str = ''
    odom_topic: str = 'odom'
    use_sim_time: bool = False
    autostart: bool = True

    def __post_init__(self) -> None:
        if self.controller not in PARAMETER_FILES:
            choices = ' or '.join(PARAMETER_FILES)
            raise LaunchError(f'controller must be {choices}, not {self.controller!r}')

    def parameters(
        self, file: str | Path, substitute: Callable[[str], str] = str
    ) -> ParameterSections:
        """Read the parameter file, and check that it suits the controller. Raises LaunchError."""
        if Path(file) == self.config / PARAMETER_FILES['stock']:  # the argument's default
            file = self.config / PARAMETER_FILES[self.controller]
        parameters = ParameterSections.read(file).substituted(substitute)
        if self.controller == 'follower':
            self._check_monitor(parameters)
        else:
            self._check_stock_controller(parameters)
            refuse_holds(self.roadmap, self._given(parameters, 'planner_server'))
        self._check_command_types(parameters)
        return parameters.in_namespace(self.namespace)

    def warnings(self, parameters: ParameterSections) -> Iterator[str]:
        """Say what the parameter file seems to ask for, and this stack will not do."""
        yield from self._dangers(parameters)
        if self.controller == 'follower':
            yield from idle_settings.of_follower(self._given(parameters, 'controller_server'))
            planner = self._given(parameters, 'planner_server')
            if (self.map_topic or planner.get('map_topic')) and planner.get('footprint'):
                yield from idle_settings.of_round_zones(
                    self._given(parameters, 'collision_monitor')
                )

    def servers(self, parameters: ParameterSections) -> dict[str, Server]:
        """Return the processes by node name, in the order of bring-up.

        Nav2's smoother and route servers are left out: they read the global costmap, which goes
        with Nav2's own planner_server.
        """
        filters = self._velocity_filters()
        last_filter = self._given(parameters, [*filters][-1])
        wheels = last_filter.get('cmd_vel_out_topic', 'cmd_vel')
        servers = {
            **filters,  # first up is last down, so they still pass on the controller's braking
            'controller_server': self._controller(wheels),
            'planner_server': self._planner(),
            'behavior_server': self._behaviors(),
            'bt_navigator': self._navigator(self._given(parameters, 'bt_navigator')),
            'waypoint_follower': Server('nav2_waypoint_follower', 'waypoint_follower'),
        }
        servers['lifecycle_manager_navigation'] = Server(
            'nav2_lifecycle_manager',
            'lifecycle_manager',
            overrides={'autostart': self.autostart, 'node_names': list(servers)},
        )
        servers['trip_watchdog'] = self._watchdog(parameters, wheels, self._is_stamped(last_filter))
        if self.distro == 'humble' and 'collision_monitor' in servers:
            wires = {'cmd_vel_in': _COMMANDS, 'cmd_vel_out': _GATED_COMMANDS}
            sources = self._given(parameters, 'collision_monitor')
            servers['sensor_gate'] = Server(_OURS, 'sensor_gate', {}, sources, wires)
            servers['collision_monitor'].overrides['cmd_vel_in_topic'] = _GATED_COMMANDS
        for server in servers.values():
            server.overrides['use_sim_time'] = self.use_sim_time
            server.remappings |= {'/tf': 'tf', '/tf_static': 'tf_static'}
            if self.odom_topic != 'odom':  # not every server has the parameter
                server.overrides['odom_topic'] = server.remappings['odom'] = self.odom_topic
        return servers

    def _given(self, parameters: ParameterSections, node: str) -> Parameters:
        return parameters.of(f'{self.namespace}/{node}')

    def _dangers(self, parameters: ParameterSections) -> Iterator[str]:
        if 'collision_monitor' in self._velocity_filters():
            monitor = self._given(parameters, 'collision_monitor')
            yield from idle_settings.of_monitor(monitor, self.distro)
        absent_costmaps = ['global_costmap']
        if self.controller == 'follower':
            absent_costmaps.append('local_costmap')
        else:
            yield from idle_settings.of_stock_controller(
                self._given(parameters, 'controller_server'),
                self._given(parameters, 'planner_server'),
            )
        mask = self.keepout_topic or self._given(parameters, 'planner_server').get('keepout_topic')
        for costmap in absent_costmaps:
            given = self._given(parameters, f'{costmap}/{costmap}')
            yield from idle_settings.of_absent_costmap(costmap, given, bool(mask))

    def _controller(self, wheels: str) -> Server:
        remappings = {'cmd_vel': _COMMANDS}
        if self.controller == 'follower':
            remappings['cmd_vel_out'] = wheels  # to tell being held from driving blind
            return Server(_OURS, 'follower_node', {}, {'autostart': False}, remappings)
        # Before Kilted the costmap looks for a relative topic in a namespace of its own.
        remappings['scan'] = str(Path('/', self.namespace, 'scan'))
        return Server('nav2_controller', 'controller_server', remappings=remappings)

    def _planner(self) -> Server:
        overrides: Parameters = {'autostart': False, 'use_goal_pose': False}
        names = 'roadmap', 'map_topic', 'keepout_topic'
        overrides |= {name: getattr(self, name) for name in names if getattr(self, name)}
        overrides |= {'scan_topics': [*self.scan_topics]} if self.scan_topics else {}
        return Server(_OURS, 'planner_node', overrides=overrides)

    def _behaviors(self) -> Server:
        separator = '/' if self.distro == 'humble' else '::'
        plugins = {
            f'{name}.plugin': f'nav2_behaviors{separator}{kind}'
            for name, kind in _BEHAVIORS.items()
        }
        return Server('nav2_behaviors', 'behavior_server', plugins, {}, {'cmd_vel': _COMMANDS})

    def _velocity_filters(self) -> dict[str, Server]:
        """Return what stands between the controller and the wheels."""
        monitor = Server('nav2_collision_monitor', 'collision_monitor')
        if self.controller == 'follower':  # it keeps to the limits, and a smoother would add delay
            monitor.overrides['cmd_vel_in_topic'] = _COMMANDS
            return {'collision_monitor': monitor}
        smoother = Server('nav2_velocity_smoother', 'velocity_smoother')
        smoother.remappings['cmd_vel'] = _COMMANDS
        if self.distro == 'humble':  # its parameter files have no section for the monitor
            smoother.remappings['cmd_vel_smoothed'] = 'cmd_vel'
            return {'velocity_smoother': smoother}
        return {'velocity_smoother': smoother, 'collision_monitor': monitor}

    def _navigator(self, given: Parameters) -> Server:
        defaults = trees.default_trees(self.config, self.distro, self.controller, given)
        # After Humble the list is of further plugins only, and one that is named twice is an error.
        overrides = trees.missing_plugins(given) if self.distro == 'humble' else {}
        return Server('nav2_bt_navigator', 'bt_navigator', defaults, overrides)

    def _watchdog(self, parameters: ParameterSections, wheels: str, is_stamped: bool) -> Server:
        overrides: Parameters = {_STAMPED: is_stamped}
        if dangers := list(self._dangers(parameters)):
            overrides['warnings'] = dangers
        return Server(_OURS, 'trip_watchdog', {}, overrides, {'cmd_vel': wheels})

    def _is_stamped(self, given: Parameters, is_ours: bool = False) -> bool:
        if self.distro == 'humble' and not is_ours:
            return False
        return bool(given.get(_STAMPED, self.distro not in ('humble', 'jazzy')))

    def _check_command_types(self, parameters: ParameterSections) -> None:
        """A server that expects the other type hears nothing, and the AGV stands in silence."""
        sent = self._is_stamped(parameters.of('controller_server'), self.controller == 'follower')
        for name in self._velocity_filters():
            if self._is_stamped(parameters.of(name)) != sent:
                remedy = (
                    f'Humble knows only Twist, so remove {_STAMPED}'
                    if self.distro == 'humble'
                    else f'set {_STAMPED} once for all servers, in a section named /**'
                )
                raise LaunchError(
                    f'params_file {parameters.path}: controller_server sends '
                    f'{"TwistStamped" if sent else "Twist"}, which {name} does not take; {remedy}'
                )

    def _check_stock_controller(self, parameters: ParameterSections) -> None:
        given = parameters.of('controller_server')
        if 'command_delay' in given and not any(name.endswith('.plugin') for name in given):
            raise LaunchError(
                f'params_file {parameters.path} is for the follower: add controller:=follower'
            )

    def _check_monitor(self, parameters: ParameterSections) -> None:
        """A monitor that waits for the local costmap's footprint lets every command through."""
        given = parameters.of('collision_monitor')
        place = f'params_file {parameters.path}, collision_monitor'
        remedy = f'start from {self.config / PARAMETER_FILES["follower"]}'
        if not given.get('polygons'):
            raise LaunchError(
                f'{place}: there are no polygons, and the follower sees no obstacles; {remedy}'
            )
        for zone in given['polygons']:
            topic = given.get(f'{zone}.footprint_topic', 'local_costmap/published_footprint')
            if (
                given.get(f'{zone}.type') == 'polygon'
                and given.get(f'{zone}.action_type') == 'approach'
                and 'local_costmap' in topic
                and (self.distro == 'humble' or f'{zone}.points' not in given)
            ):
                raise LaunchError(
                    f'{place}: {zone!r} takes its footprint from the local costmap, which does '
                    f'not run with the follower; give it a shape of its own, or {remedy}'
                )
