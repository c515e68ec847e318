"""The files under config/ agree with each other and with the planner."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from agv_turn_planner import Planner, load_roadmap
from agv_turn_planner.ros.planner.settings import DEFAULT_PLANNER_ID, DEFAULTS, Settings

CONFIG = Path(__file__).parents[2] / 'config'
TREES = sorted(CONFIG.glob('nav2/*/*.xml'))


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
    ('file', 'node'), [('demo.yaml', '/**'), ('nav2/params.yaml', 'planner_server')]
)
def test_the_planner_knows_and_accepts_its_parameters(file, node):
    values = parameters(file, node)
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


@pytest.mark.parametrize('file', TREES, ids=lambda file: f'{file.parent.name}/{file.name}')
def test_a_tree_replans_and_waits_and_moves_only_along_the_path(file):
    root = ElementTree.parse(file).getroot()
    assert root.get('BTCPP_format') == (None if file.parent.name == 'humble' else '4')
    assert root.find('BehaviorTree').get('ID') == root.get('main_tree_to_execute')
    [compute] = root.find('.//RateController')
    assert compute.get('planner_id') == DEFAULT_PLANNER_ID
    assert compute.get('path') == root.find('.//FollowPath').get('path')
    leaves = {node.tag for node in root.iter() if len(node) == 0}
    standing = {tag for tag in leaves if tag.startswith(('Would', 'GoalUpdated', 'RemovePassed'))}
    assert leaves - standing == {compute.tag, 'FollowPath', 'Wait'}
