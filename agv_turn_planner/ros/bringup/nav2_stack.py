"""Which servers navigation.launch.py starts, and how they are wired. See docs/nav2.md."""

from dataclasses import dataclass, field
from pathlib import Path

from .parameter_file import LaunchError, Parameters, ParameterSections

PARAMETER_FILES = {'stock': 'params.yaml', 'follower': 'follower.yaml'}  # by controller

_OURS = 'agv_turn_planner'
_BEHAVIORS = {'spin': 'Spin', 'backup': 'BackUp', 'wait': 'Wait'}
_COMMANDS = 'cmd_vel_nav'  # velocities that have not yet passed the smoother or the monitor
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
    namespace: str = ''
    odom_topic: str = 'odom'
    use_sim_time: bool = False
    autostart: bool = True

    def __post_init__(self) -> None:
        if self.controller not in PARAMETER_FILES:
            choices = ' or '.join(PARAMETER_FILES)
            raise LaunchError(f'controller must be {choices}, not {self.controller!r}')

    def parameters(self, file: str | Path) -> ParameterSections:
        """Read the parameter file, and check that it suits the controller. Raises LaunchError."""
        if Path(file) == self.config / PARAMETER_FILES['stock']:  # the argument's default
            file = self.config / PARAMETER_FILES[self.controller]
        parameters = ParameterSections.read(file)
        if self.controller == 'follower':
            self._check_monitor(parameters)
        else:
            self._check_stock_controller(parameters)
        self._check_command_types(parameters)
        return parameters.in_namespace(self.namespace)

    def servers(self, parameters: ParameterSections) -> dict[str, Server]:
        """Return the processes by node name, in the order of bring-up.

        Nav2's smoother and route servers are left out: they read the global costmap, which goes
        with Nav2's own planner_server.
        """
        filters = self._velocity_filters()
        servers = {
            **filters,  # first up is last down, so they still pass on the controller's braking
            'controller_server': self._controller(),
            'planner_server': self._planner(),
            'behavior_server': self._behaviors(),
            'bt_navigator': self._navigator(),
            'waypoint_follower': Server('nav2_waypoint_follower', 'waypoint_follower'),
        }
        servers['lifecycle_manager_navigation'] = Server(
            'nav2_lifecycle_manager',
            'lifecycle_manager',
            overrides={'autostart': self.autostart, 'node_names': list(servers)},
        )
        servers['trip_watchdog'] = self._watchdog(parameters, [*filters][-1])
        for server in servers.values():
            server.overrides['use_sim_time'] = self.use_sim_time
            server.remappings |= {'/tf': 'tf', '/tf_static': 'tf_static'}
            if self.odom_topic != 'odom' and server.package == _OURS:
                server.remappings['odom'] = self.odom_topic
            elif self.odom_topic != 'odom':
                server.overrides['odom_topic'] = self.odom_topic
        return servers

    def _controller(self) -> Server:
        remappings = {'cmd_vel': _COMMANDS}
        if self.controller == 'follower':
            return Server(_OURS, 'follower_node', {}, {'autostart': False}, remappings)
        # Before Kilted the costmap looks for a relative topic in a namespace of its own.
        remappings['scan'] = str(Path('/', self.namespace, 'scan'))
        return Server('nav2_controller', 'controller_server', remappings=remappings)

    def _planner(self) -> Server:
        overrides: Parameters = {'autostart': False, 'use_goal_pose': False}
        if self.roadmap:
            overrides['roadmap'] = self.roadmap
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

    def _navigator(self) -> Server:
        trees = self.config / (self.distro if self.distro in ('humble', 'jazzy') else 'kilted')
        through = 'through_poses_follower' if self.controller == 'follower' else 'through_poses'
        defaults = {
            'default_nav_to_pose_bt_xml': str(trees / 'to_pose.xml'),
            'default_nav_through_poses_bt_xml': str(trees / f'{through}.xml'),
        }
        return Server('nav2_bt_navigator', 'bt_navigator', defaults)

    def _watchdog(self, parameters: ParameterSections, last_filter: str) -> Server:
        given = parameters.of(f'{self.namespace}/{last_filter}')
        wheels = {'cmd_vel': given.get('cmd_vel_out_topic', 'cmd_vel')}
        return Server(_OURS, 'trip_watchdog', {}, {_STAMPED: self._is_stamped(given)}, wheels)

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
