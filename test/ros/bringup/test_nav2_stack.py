from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from agv_turn_planner.ros.bringup.nav2_stack import PARAMETER_FILES, Nav2Stack
from agv_turn_planner.ros.bringup.parameter_file import LaunchError

ROOT = Path(__file__).parents[3]
CONFIG = ROOT / 'config' / 'nav2'
STORED = ROOT / 'test' / 'release' / 'files' / 'nav2_params.yaml'
DISTROS = ['humble', 'jazzy', 'kilted', 'lyrical']


def servers_of(stack, file=CONFIG / 'params.yaml'):
    return stack.servers(stack.parameters(file))


def given(stack, name, file=CONFIG / 'params.yaml'):
    server = servers_of(stack, file)[name]
    in_file = stack.parameters(file).of(f'{stack.namespace}/{name}')
    return server.defaults | in_file | server.overrides


def changed_file(folder, shipped, section, **values):
    document = yaml.safe_load((CONFIG / shipped).read_text())
    document.setdefault(section, {'ros__parameters': {}})['ros__parameters'] |= values
    (folder / 'agv.yaml').write_text(yaml.safe_dump(document))
    return folder / 'agv.yaml'


def test_the_planners_own_file_may_be_pasted_under_planner_server(tmp_path):
    pasted = yaml.safe_load((ROOT / 'config' / 'params.yaml').read_text())['/**']
    (tmp_path / 'agv.yaml').write_text(yaml.safe_dump({'planner_server': pasted}))
    stack = Nav2Stack(CONFIG, 'jazzy', roadmap='site.yaml')
    planner = given(stack, 'planner_server', tmp_path / 'agv.yaml')
    assert planner['roadmap'] == 'site.yaml'
    assert planner['autostart'] is planner['use_goal_pose'] is False
    assert 'roadmap' not in servers_of(Nav2Stack(CONFIG, 'jazzy'))['planner_server'].overrides


def test_the_planner_hears_lasers_only_if_they_are_named():
    stack = Nav2Stack(CONFIG, 'jazzy', scan_topics=('front', 'rear'))
    assert given(stack, 'planner_server')['scan_topics'] == ['front', 'rear']
    assert 'scan_topics' not in given(Nav2Stack(CONFIG, 'jazzy'), 'planner_server')


@pytest.mark.parametrize('controller', ['stock', 'follower'])
def test_every_server_is_told_the_odometry_topic(controller):
    stack = Nav2Stack(CONFIG, 'jazzy', controller, odom_topic='odometry/filtered')
    for name, server in servers_of(stack).items():
        assert server.remappings['odom'] == given(stack, name)['odom_topic'] == 'odometry/filtered'
    assert 'odom_topic' not in given(Nav2Stack(CONFIG, 'jazzy', controller), 'bt_navigator')


@pytest.mark.parametrize('distro', DISTROS)
def test_the_monitor_stands_between_the_follower_and_the_wheels(distro):
    stack = Nav2Stack(CONFIG, distro, 'follower', namespace='agv')
    servers, monitor = servers_of(stack), given(stack, 'collision_monitor')
    assert servers['controller_server'].executable == 'follower_node'
    assert given(stack, 'controller_server')['autostart'] is False
    commands = monitor['cmd_vel_in_topic']
    assert ('sensor_gate' in servers) == (distro == 'humble')  # later monitors stop when blind
    if gate := servers.get('sensor_gate'):
        assert gate.remappings['cmd_vel_out'] == commands != gate.remappings['cmd_vel_in']
        commands = gate.remappings['cmd_vel_in']
    for source in ('controller_server', 'behavior_server'):
        assert servers[source].remappings['cmd_vel'] == commands != 'cmd_vel'
    assert monitor.get('cmd_vel_out_topic', 'cmd_vel') == 'cmd_vel'
    assert 'collision_monitor' in given(stack, 'lifecycle_manager_navigation')['node_names']


@pytest.mark.parametrize('controller', ['stock', 'follower'])
@pytest.mark.parametrize('distro', DISTROS)
def test_the_trees_and_behaviors_suit_the_distribution_and_the_controller(distro, controller):
    stack = Nav2Stack(CONFIG, distro, controller)
    navigator, behaviors = given(stack, 'bt_navigator'), given(stack, 'behavior_server')
    assert Path(navigator['default_nav_to_pose_bt_xml']) == CONFIG / distro / 'to_pose.xml'
    through = Path(navigator['default_nav_through_poses_bt_xml']).read_text()
    assert ('TruncatePathLocal' in through) == (controller == 'stock')
    for name in behaviors['behavior_plugins']:
        assert ('::' in behaviors[f'{name}.plugin']) == (distro != 'humble')


@pytest.mark.parametrize('controller', ['stock', 'follower'])
def test_humbles_tree_for_several_poses_has_the_navigators_frames(tmp_path, controller):
    frames = {'global_frame': 'site', 'robot_base_frame': 'axle'}
    file = changed_file(tmp_path, PARAMETER_FILES[controller], 'bt_navigator', **frames)
    navigator = given(Nav2Stack(CONFIG, 'humble', controller, namespace='a'), 'bt_navigator', file)
    tree = ElementTree.parse(navigator['default_nav_through_poses_bt_xml'])
    assert frames.items() <= tree.find('.//RemovePassedGoals').attrib.items()
    cuts = [cut.get('robot_frame') for cut in tree.iter('TruncatePathLocal')]
    assert cuts == (['axle'] if controller == 'stock' else [])


@pytest.mark.parametrize(
    ('distro', 'tree', 'listed', 'added'),
    [
        ('humble', 'route.xml', ['mine'], ['nav2_compute_route_bt_node']),
        ('humble', 'route.xml', ['nav2_compute_route_bt_node'], []),
        ('humble', 'to_pose.xml', ['mine'], []),
        ('jazzy', 'route.xml', ['mine'], []),
    ],
)
def test_a_list_of_plugins_gets_the_one_that_the_tree_needs(tmp_path, distro, tree, listed, added):
    values = {'default_nav_to_pose_bt_xml': str(CONFIG / distro / tree), 'plugin_lib_names': listed}
    file = changed_file(tmp_path, 'params.yaml', 'bt_navigator', **values)
    navigator = given(Nav2Stack(CONFIG, distro), 'bt_navigator', file)
    assert navigator['plugin_lib_names'] == listed + added


def test_the_stack_is_wired_by_the_values_that_substitutions_give(tmp_path):
    file = changed_file(tmp_path, 'follower.yaml', 'collision_monitor', scan={'topic': '$(env L)'})
    stack = Nav2Stack(CONFIG, 'humble', 'follower')
    parameters = stack.parameters(file, lambda text: text.replace('$(env L)', 'front/scan'))
    assert stack.servers(parameters)['sensor_gate'].overrides['scan.topic'] == 'front/scan'


@pytest.mark.parametrize('distro', DISTROS)
def test_the_monitor_is_deactivated_only_after_the_follower_has_braked(distro):
    up = given(Nav2Stack(CONFIG, distro, 'follower'), 'lifecycle_manager_navigation')['node_names']
    assert up.index('collision_monitor') < up.index('controller_server')


@pytest.mark.parametrize('controller', ['stock', 'follower'])
@pytest.mark.parametrize('distro', DISTROS)
def test_the_watchdog_has_the_distributions_type_of_command(distro, controller):
    watchdog = given(Nav2Stack(CONFIG, distro, controller), 'trip_watchdog')
    assert watchdog['enable_stamped_cmd_vel'] is (distro in ('kilted', 'lyrical'))


def test_the_watchdog_has_the_topic_and_the_type_that_the_file_gives_the_wheels(tmp_path):
    stack = Nav2Stack(CONFIG, 'jazzy', 'follower', namespace='agv')
    wheels = {'cmd_vel_out_topic': 'base/cmd_vel', 'enable_stamped_cmd_vel': True}
    watchdog = servers_of(stack, changed_file(tmp_path, 'follower.yaml', '/**', **wheels))
    assert watchdog['trip_watchdog'].remappings['cmd_vel'] == 'base/cmd_vel'
    assert watchdog['controller_server'].remappings['cmd_vel_out'] == 'base/cmd_vel'
    assert watchdog['trip_watchdog'].overrides['enable_stamped_cmd_vel'] is True


@pytest.mark.parametrize(
    ('distro', 'controller', 'section', 'is_stamped', 'message'),
    [
        ('jazzy', 'stock', 'controller_server', True, 'TwistStamped, which velocity_smoother'),
        ('kilted', 'stock', 'collision_monitor', False, 'TwistStamped, which collision_monitor'),
        ('lyrical', 'follower', 'controller_server', False, 'Twist, which collision_monitor'),
        ('humble', 'follower', '/**', True, 'Humble knows only Twist'),
    ],
)
def test_servers_that_differ_in_the_type_of_command_are_refused(
    tmp_path, distro, controller, section, is_stamped, message
):
    shipped = PARAMETER_FILES[controller]
    file = changed_file(tmp_path, shipped, section, enable_stamped_cmd_vel=is_stamped)
    with pytest.raises(LaunchError, match=message):
        Nav2Stack(CONFIG, distro, controller).parameters(file)


def test_a_stored_file_still_starts_the_stock_controller():
    stack = Nav2Stack(CONFIG, 'jazzy')
    assert servers_of(stack)['controller_server'].package == 'nav2_controller'
    assert given(stack, 'controller_server', STORED)['FollowPath.lookahead_dist'] == 0.2


def test_a_monitor_that_would_let_everything_through_is_refused(tmp_path):
    jazzy, humble = (Nav2Stack(CONFIG, distro, 'follower') for distro in ('jazzy', 'humble'))
    with pytest.raises(LaunchError, match=r"nav2_params\.yaml.*'ahead' takes its footprint from"):
        jazzy.parameters(STORED)
    with pytest.raises(LaunchError, match='no polygons'):
        jazzy.parameters(ROOT / 'config' / 'params.yaml')
    zone = {'type': 'polygon', 'action_type': 'approach', 'points': '[[1, 0], [0, 1], [0, -1]]'}
    triangle = changed_file(tmp_path, 'follower.yaml', 'collision_monitor', ahead=zone)
    assert 'ahead.points' in given(jazzy, 'collision_monitor', triangle)
    with pytest.raises(LaunchError, match='takes its footprint'):  # Humble ignores the points
        humble.parameters(triangle)


def test_a_wrong_or_forgotten_controller_is_refused():
    with pytest.raises(LaunchError, match="stock or follower, not 'ours'"):
        Nav2Stack(CONFIG, 'jazzy', 'ours')
    with pytest.raises(LaunchError, match='add controller:=follower'):
        Nav2Stack(CONFIG, 'jazzy').parameters(CONFIG / 'follower.yaml')


def test_a_stock_controller_is_refused_a_roadmap_with_holds(tmp_path):
    building = str(ROOT / 'config' / 'roadmaps' / 'building.yaml')
    assert servers_of(Nav2Stack(CONFIG, 'jazzy', 'follower', building))
    with pytest.raises(LaunchError, match='cannot stop for one; add controller:=follower'):
        servers_of(Nav2Stack(CONFIG, 'jazzy', 'stock', building))
    rmf = 'levels: {L1: {vertices: [[0, 0], [2, 0]], lanes: [[0, 1, {door_name: gate}]]}}'
    (tmp_path / 'rmf.yaml').write_text(rmf)
    stack = Nav2Stack(CONFIG, 'jazzy', 'stock', str(tmp_path / 'rmf.yaml'))
    assert servers_of(stack)
    with pytest.raises(LaunchError, match='such as on 0->1'):
        servers_of(stack, changed_file(tmp_path, 'params.yaml', 'planner_server', use_holds=True))
