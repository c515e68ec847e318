"""What a parameter file seems to ask for, and the stack will not do. Each yields warnings."""

from collections.abc import Iterator

from .parameter_file import Parameters

_FILTERS = ('KeepoutFilter', 'SpeedFilter')
# The stock controller_server's own, besides the sections of its plugins.
_STOCK_ONLY = {
    'costmap_update_timeout',
    'failure_tolerance',
    'goal_checker_plugins',
    'min_theta_velocity_threshold',
    'min_x_velocity_threshold',
    'min_y_velocity_threshold',
    'odom_duration',
    'path_handler_plugins',
    'progress_checker_plugin',
    'progress_checker_plugins',
    'publish_zero_velocity',
    'search_window',
    'use_realtime_priority',
}
_TOP_SPEEDS = ('desired_linear_vel', 'max_linear_vel', 'vx_max', 'max_vel_x', 'v_linear_max')


def of_monitor(given: Parameters, distro: str) -> Iterator[str]:
    """Say in which ways the collision monitor will fail to stop the AGV."""
    sources, zones = (
        [name for name in given.get(key) or () if given.get(f'{name}.enabled', True)]
        for key in ('observation_sources', 'polygons')
    )
    unguarded = 'THE AGV WILL NOT STOP FOR OBSTACLES: collision_monitor'
    if not sources:
        yield f'{unguarded} has no enabled source in observation_sources'
    if all(given.get(f'{zone}.action_type') == 'none' for zone in zones):
        yield f'{unguarded} has no enabled zone with an action in polygons'
    if distro not in ('humble', 'jazzy', 'kilted') and not given.get('enabled', True):
        yield f'{unguarded} has enabled: false'
    timeout = given.get('source_timeout')
    if distro == 'humble':  # where 0 is no time at all, and a source has no timeout of its own
        if timeout == 0:
            yield 'THE AGV WILL NOT MOVE: collision_monitor has source_timeout 0, so all is stale'
        return
    for source in sources:
        if given.get(f'{source}.source_timeout', timeout) == 0:
            yield (
                f'THE AGV WILL DRIVE ON IF {source!r} DIES: collision_monitor has source_timeout 0'
            )


def of_round_zones(given: Parameters) -> Iterator[str]:
    """Name the monitor's circles, which hold the AGV in aisles that its body fits."""
    for zone in given.get('polygons') or ():
        holds = given.get(f'{zone}.action_type') in ('approach', 'stop')
        if holds and given.get(f'{zone}.type') == 'circle':
            yield (
                f'collision_monitor holds the AGV wherever a wall is inside the circle {zone!r}, '
                "though the planner may send it there; see the zone 'body' in follower.yaml"
            )


def of_absent_costmap(name: str, given: Parameters, planner_keeps_out: bool) -> Iterator[str]:
    """Name the keep-out and speed filters of a costmap that does not run."""
    filters = ('SpeedFilter',) if planner_keeps_out else _FILTERS
    for layer in [*(given.get('filters') or ()), *(given.get('plugins') or ())]:
        is_filter = str(given.get(f'{layer}.plugin')).endswith(filters)
        if is_filter and given.get(f'{layer}.enabled', True):
            yield (
                f'THE AGV WILL IGNORE THE ZONES OF {layer!r}: {name} does not run; '
                'launch with keepout_topic:=<topic of the mask>, or limit speeds in the roadmap'
            )


def of_follower(given: Parameters) -> Iterator[str]:
    """Name the parts of a stock controller_server section that the follower does not use."""
    sections = {name.partition('.')[0] for name in given if '.' in name}
    if unused := (sections - {'qos_overrides'}) | (given.keys() & _STOCK_ONLY):
        yield (
            f'the follower does not use {", ".join(sorted(unused))} under controller_server; its '
            'own max_speed, xy_goal_tolerance and movement_time_allowance hold instead'
        )


def of_stock_controller(given: Parameters, planner: Parameters) -> Iterator[str]:
    """The planner gives a speed limit as a share of its own top speed."""
    top_speed = planner.get('max_speed')
    if not (planner.get('publish_speed_limit') and isinstance(top_speed, int | float)):
        return
    for name, speed in given.items():
        if name.endswith(_TOP_SPEEDS) and isinstance(speed, int | float) and speed > top_speed:
            yield (
                f"THE AGV WILL BREAK THE LANES' SPEED LIMITS: controller_server has {name} "
                f"{speed:g}, above planner_server's max_speed {top_speed:g}; make them equal"
            )
