"""The launch warns of each guard that is off, and of no other."""

from pathlib import Path

import pytest
import yaml

from agv_turn_planner.ros.bringup.nav2_stack import PARAMETER_FILES, Nav2Stack

CONFIG = Path(__file__).parents[3] / 'config' / 'nav2'
DISTROS = ['humble', 'jazzy', 'kilted', 'lyrical']
KEEP_OUT = {'plugin': 'nav2_costmap_2d::KeepoutFilter'}
SLOW = {'plugin': 'nav2_costmap_2d::SpeedFilter'}


@pytest.fixture
def warnings(tmp_path):
    def warnings_of(distro, controller, node, values):
        """Those for the shipped file with these values on top, and those said on each trip."""
        section = yaml.safe_dump({f'/{node}': {'ros__parameters': values}})
        file = tmp_path / 'agv.yaml'
        file.write_text((CONFIG / PARAMETER_FILES[controller]).read_text() + section)
        stack = Nav2Stack(CONFIG, distro, controller)
        parameters = stack.parameters(file)
        repeated = stack.servers(parameters)['trip_watchdog'].overrides.get('warnings', [])
        found = list(stack.warnings(parameters))
        assert repeated == [warning for warning in found if warning.startswith('THE AGV WILL')]
        return found

    return warnings_of


@pytest.mark.parametrize('controller', PARAMETER_FILES)
@pytest.mark.parametrize('distro', DISTROS)
def test_our_own_files_give_none(warnings, distro, controller):
    assert warnings(distro, controller, 'other', {}) == []


@pytest.mark.parametrize(
    ('distro', 'controller', 'values', 'words'),
    [
        ('humble', 'follower', {'observation_sources': []}, 'no enabled source'),
        ('jazzy', 'stock', {'scan': {'enabled': False}}, 'no enabled source'),
        ('jazzy', 'follower', {'ahead': {'enabled': False}}, 'no enabled zone'),
        ('kilted', 'follower', {'ahead': {'action_type': 'none'}}, 'no enabled zone'),
        ('lyrical', 'follower', {'enabled': False}, 'has enabled: false'),
        ('jazzy', 'follower', {'source_timeout': 0.0}, "DRIVE ON IF 'scan' DIES"),
        ('kilted', 'stock', {'scan': {'source_timeout': 0.0}}, "DRIVE ON IF 'scan' DIES"),
        ('humble', 'follower', {'source_timeout': 0.0}, 'WILL NOT MOVE'),
    ],
)
def test_a_monitor_that_cannot_do_its_job(warnings, distro, controller, values, words):
    [warning] = warnings(distro, controller, 'collision_monitor', values)
    assert words in warning


@pytest.mark.parametrize(
    'values',
    [
        {'polygons': ['ahead', 'spare'], 'spare': {'enabled': False}},
        {'observation_sources': ['scan', 'spare'], 'spare': {'enabled': False}},
        {'source_timeout': 0.0, 'scan': {'source_timeout': 0.5}},
    ],
)
def test_a_monitor_that_still_can(warnings, values):
    assert warnings('jazzy', 'follower', 'collision_monitor', values) == []


@pytest.mark.parametrize(
    ('controller', 'costmap', 'runs'),
    [
        ('stock', 'global_costmap', False),
        ('follower', 'global_costmap', False),
        ('follower', 'local_costmap', False),
        ('stock', 'local_costmap', True),
    ],
)
def test_the_filters_of_a_costmap_that_does_not_run(warnings, controller, costmap, runs):
    values = {'filters': ['pit', 'off'], 'plugins': ['slow', 'walls'], 'walls': {'plugin': 'Layer'}}
    values |= {'pit': KEEP_OUT, 'slow': SLOW, 'off': {**SLOW, 'enabled': False}, 'unlisted': SLOW}
    found = warnings('kilted', controller, f'{costmap}/{costmap}', values)
    assert [warning.split("'")[1] for warning in found] == ([] if runs else ['pit', 'slow'])


def test_the_stock_controllers_section_under_the_follower(warnings):
    stock = yaml.safe_load((CONFIG / 'params.yaml').read_text())['controller_server']
    heard = {'odom_topic': 'odom', 'speed_limit_topic': 'limit', 'controller_plugins': ['Mine']}
    [warning] = warnings('jazzy', 'follower', 'controller_server', stock['ros__parameters'] | heard)
    unused = 'FollowPath, PathHandler, failure_tolerance, goal_checker, progress_checker'
    assert f'does not use {unused} under' in warning


def test_a_stock_controller_that_is_faster_than_the_planner_thinks(warnings):
    [warning] = warnings('jazzy', 'stock', 'planner_server', {'max_speed': 0.3})
    assert "FollowPath.desired_linear_vel 0.5, above planner_server's max_speed 0.3" in warning
    unheard = {'max_speed': 0.3, 'publish_speed_limit': False}
    assert warnings('jazzy', 'stock', 'planner_server', unheard) == []


def test_with_a_map_the_monitors_circle_is_named_and_the_zones_of_the_body_are_not():
    stack = Nav2Stack(CONFIG, 'jazzy', 'follower', map_topic='map', keepout_topic='mask')
    parameters = stack.parameters(CONFIG / 'follower.yaml')
    assert stack.servers(parameters)['planner_server'].overrides['map_topic'] == 'map'
    [warning] = stack.warnings(parameters)
    assert "inside the circle 'ahead'" in warning
    parameters.sections['collision_monitor']['polygons'] = ['body']
    parameters.sections['global_costmap/global_costmap'] = {'filters': ['out'], 'out': KEEP_OUT}
    assert list(stack.warnings(parameters)) == []
