"""The files under config/ agree with each other and with the planner."""

import math
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from agv_turn_planner import Planner, Vehicle, load_roadmap
from agv_turn_planner.ros.bringup.parameter_file import ParameterSections
from agv_turn_planner.ros.planner.settings import DEFAULTS, Settings
from agv_turn_planner.simulation.simulated_base import Imperfections

CONFIG = Path(__file__).parents[2] / 'config'
SIMULATED_AGV = {'own_follower', *(each.name for each in fields(Imperfections))}


def parameters(file, node):
    return yaml.safe_load((CONFIG / file).read_text())[node]['ros__parameters']


def test_every_place_in_the_warehouse_can_reach_every_other():
    roadmap = load_roadmap(CONFIG / 'roadmaps' / 'warehouse.yaml')
    assert roadmap.vertex_count >= 100
    assert not roadmap.warnings
    planner = Planner(roadmap)
    for place in roadmap.ids:  # the AGV may turn any way at the scale, so trips join there
        assert planner.plan(place, 'scale').vertices[0] == place
        assert planner.plan('scale', place).vertices[-1] == place


@pytest.mark.parametrize(
    ('file', 'node', 'for_others'),
    [('demo.yaml', '/**', SIMULATED_AGV), ('nav2/params.yaml', 'planner_server', set())],
)
def test_the_planner_knows_and_accepts_its_parameters(file, node, for_others):
    values = {name: v for name, v in parameters(file, node).items() if name not in for_others}
    assert values.keys() <= DEFAULTS.keys()
    assert Settings().changed(values) != Settings()


def test_nav2_drives_at_the_speeds_that_the_planner_assumes():
    planner = parameters('nav2/params.yaml', 'planner_server')
    controller = parameters('nav2/params.yaml', 'controller_server')['FollowPath']
    forward, _, turning = parameters('nav2/params.yaml', 'velocity_smoother')['max_velocity']
    assert planner['max_speed'] == controller['desired_linear_vel'] == forward
    assert planner['max_rotation_speed'] == controller['rotate_to_heading_angular_vel'] == turning


def test_the_controller_cannot_take_its_target_for_the_goal():
    server = parameters('nav2/params.yaml', 'controller_server')
    assert server['goal_checker']['xy_goal_tolerance'] < server['FollowPath']['lookahead_dist']


def test_the_stock_controllers_settings_follow_their_rules():
    sections = ParameterSections.read(CONFIG / 'nav2' / 'params.yaml')
    planner, controller = sections.of('planner_server'), sections.of('controller_server')
    speed, braking = planner['max_speed'], planner['max_acceleration']
    turning = planner['max_rotation_acceleration']
    assert sections.of('velocity_smoother')['max_decel'] == [-braking, 0, -turning]
    assert controller['FollowPath.max_angular_accel'] == pytest.approx(0.7 * turning)
    assert controller['FollowPath.rotate_to_heading_min_angle'] == 0.785  # at 0.2 it swings
    assert controller['FollowPath.lookahead_dist'] == speed
    assert controller['FollowPath.max_robot_pose_search_dist'] == speed
    approach = controller['FollowPath.approach_velocity_scaling_dist']
    assert approach == pytest.approx(1.2 * speed**2 / braking)
    assert sections.of('local_costmap/local_costmap')['width'] > 2 * max(speed, approach)
    ahead = sections.of('collision_monitor')['ahead.time_before_collision']
    assert ahead == speed / (2 * braking) + 1
    assert planner['publish_speed_limit'] is True
    assert controller['goal_checker.plugin'].endswith('StoppedGoalChecker')


def test_the_behaviors_of_nav2s_stock_trees_are_served():
    plugins = parameters('nav2/params.yaml', 'behavior_server')['behavior_plugins']
    assert set(plugins) >= {'spin', 'backup', 'wait'}


@pytest.mark.parametrize('file', ['params.yaml', 'follower.yaml'])
def test_under_nav2_the_agv_does_not_drive_on_along_a_closed_lane(file):
    values = ParameterSections.read(CONFIG / 'nav2' / file).of('planner_server')
    assert values.keys() <= DEFAULTS.keys()
    assert Settings().changed(values).snapping.drive_off_closed_edges is False


def test_the_followers_file_has_each_limit_once_for_the_planner_and_the_follower():
    file = CONFIG / 'nav2' / 'follower.yaml'
    sections = ParameterSections.read(file)
    planner, follower = sections.of('planner_server'), sections.of('controller_server')
    for limit in (each.name for each in fields(Vehicle) if each.name.startswith('max_')):
        assert file.read_text().count(f' {limit}:') == 1
        assert planner[limit] == follower[limit]
    ahead = sections.of('collision_monitor')['ahead.time_before_collision']
    assert ahead == follower['max_speed'] / (2 * follower['max_deceleration']) + 0.5


def test_the_monitor_does_not_delay_the_follower_and_leaves_it_room_to_turn_round():
    monitor = ParameterSections.read(CONFIG / 'nav2' / 'follower.yaml').of('collision_monitor')
    assert monitor['base_shift_correction'] is False
    assert 0 < monitor['source_timeout'] <= 0.5  # uncorrected, an old scan moves with the AGV
    assert monitor['ahead.simulation_time_step'] >= 0.2


def test_the_monitors_circle_lies_outside_a_mid_sized_agv():
    monitor = ParameterSections.read(CONFIG / 'nav2' / 'follower.yaml').of('collision_monitor')
    assert monitor['ahead.radius'] > math.hypot(1.2 / 2, 0.8 / 2) + 0.05


def test_the_stock_controller_stops_without_a_scan_where_it_has_no_monitor():
    sections = ParameterSections.read(CONFIG / 'nav2' / 'params.yaml')
    costmap = sections.of('local_costmap/local_costmap')
    assert 0 < costmap['obstacle_layer.scan.expected_update_rate'] <= 0.5


@pytest.mark.parametrize('file', ['params.yaml', 'follower.yaml'])
def test_the_navigator_waits_for_a_cancelled_agv_to_brake(file):
    navigator = ParameterSections.read(CONFIG / 'nav2' / file).of('bt_navigator')
    assert navigator['default_cancel_timeout'] / 1000 > 1.5 / 0.5 + 1  # also from 1.5 m/s
