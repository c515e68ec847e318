from pathlib import Path

import pytest
import yaml

from agv_turn_planner.ros.bringup.nav2_stack import Nav2Stack
from agv_turn_planner.ros.bringup.parameter_file import LaunchError

ROOT = Path(__file__).parents[3]
CONFIG = ROOT / 'config' / 'nav2'
STORED = ROOT / 'test' / 'release' / 'files' / 'nav2_params.yaml'
DISTROS = ['humble', 'jazzy', 'kilted', 'lyrical']


def given(stack, name, file=CONFIG / 'params.yaml'):
    server = stack.servers()[name]
    in_file = stack.parameters(file).of(f'{stack.namespace}/{name}')
    return server.defaults | in_file | server.overrides


def follower_file(folder, **zone):
    document = yaml.safe_load((CONFIG / 'follower.yaml').read_text())
    document['collision_monitor']['ros__parameters']['ahead'] |= zone
    (folder / 'agv.yaml').write_text(yaml.safe_dump(document))
    return folder / 'agv.yaml'


def test_the_planners_own_file_may_be_pasted_under_planner_server(tmp_path):
    pasted = yaml.safe_load((ROOT / 'config' / 'params.yaml').read_text())['/**']
    (tmp_path / 'agv.yaml').write_text(yaml.safe_dump({'planner_server': pasted}))
    stack = Nav2Stack(CONFIG, 'jazzy', roadmap='site.yaml')
    planner = given(stack, 'planner_server', tmp_path / 'agv.yaml')
    assert planner['roadmap'] == 'site.yaml'
    assert planner['autostart'] is planner['use_goal_pose'] is False
    assert 'roadmap' not in Nav2Stack(CONFIG, 'jazzy').servers()['planner_server'].overrides


@pytest.mark.parametrize('controller', ['stock', 'follower'])
def test_every_server_is_told_the_odometry_topic(controller):
    stack = Nav2Stack(CONFIG, 'jazzy', controller, odom_topic='odometry/filtered')
    for name, server in stack.servers().items():
        ours = server.package == 'agv_turn_planner'
        topic = server.remappings['odom'] if ours else given(stack, name)['odom_topic']
        assert topic == 'odometry/filtered'
    assert 'odom_topic' not in given(Nav2Stack(CONFIG, 'jazzy', controller), 'bt_navigator')


@pytest.mark.parametrize('distro', DISTROS)
def test_the_monitor_stands_between_the_follower_and_the_wheels(distro):
    stack = Nav2Stack(CONFIG, distro, 'follower', namespace='agv')
    servers, monitor = stack.servers(), given(stack, 'collision_monitor')
    assert servers['controller_server'].executable == 'follower_node'
    assert given(stack, 'controller_server')['autostart'] is False
    for source in ('controller_server', 'behavior_server'):
        assert servers[source].remappings['cmd_vel'] == monitor['cmd_vel_in_topic'] != 'cmd_vel'
    assert monitor.get('cmd_vel_out_topic', 'cmd_vel') == 'cmd_vel'
    assert 'collision_monitor' in given(stack, 'lifecycle_manager_navigation')['node_names']
    assert monitor['ahead.radius'] > 0


@pytest.mark.parametrize('controller', ['stock', 'follower'])
@pytest.mark.parametrize('distro', DISTROS)
def test_the_trees_and_behaviors_suit_the_distribution_and_the_controller(distro, controller):
    stack = Nav2Stack(CONFIG, distro, controller)
    navigator, behaviors = given(stack, 'bt_navigator'), given(stack, 'behavior_server')
    assert 'ComputePathToPose' in Path(navigator['default_nav_to_pose_bt_xml']).read_text()
    through = Path(navigator['default_nav_through_poses_bt_xml']).read_text()
    assert ('TruncatePathLocal' in through) == (controller == 'stock')
    for name in behaviors['behavior_plugins']:
        assert ('::' in behaviors[f'{name}.plugin']) == (distro != 'humble')


def test_a_stored_file_still_starts_the_stock_controller():
    stack = Nav2Stack(CONFIG, 'jazzy')
    assert stack.servers()['controller_server'].package == 'nav2_controller'
    assert given(stack, 'controller_server', STORED)['FollowPath.lookahead_dist'] == 0.2


def test_a_monitor_that_would_let_everything_through_is_refused(tmp_path):
    jazzy, humble = (Nav2Stack(CONFIG, distro, 'follower') for distro in ('jazzy', 'humble'))
    with pytest.raises(LaunchError, match=r"nav2_params\.yaml.*'ahead' takes its footprint from"):
        jazzy.parameters(STORED)
    with pytest.raises(LaunchError, match='no polygons'):
        jazzy.parameters(ROOT / 'config' / 'params.yaml')
    triangle = follower_file(tmp_path, type='polygon', points='[[1, 0], [0, 1], [0, -1]]')
    assert 'ahead.points' in given(jazzy, 'collision_monitor', triangle)
    with pytest.raises(LaunchError, match='takes its footprint'):  # Humble ignores the points
        humble.parameters(triangle)


def test_a_wrong_or_forgotten_controller_is_refused():
    with pytest.raises(LaunchError, match="stock or follower, not 'ours'"):
        Nav2Stack(CONFIG, 'jazzy', 'ours')
    with pytest.raises(LaunchError, match='add controller:=follower'):
        Nav2Stack(CONFIG, 'jazzy').parameters(CONFIG / 'follower.yaml')
