"""The real planner among stand-ins for Nav2's servers: this checks the wiring, not Nav2."""

import unittest
from pathlib import Path

import pytest
import yaml

launch_testing = pytest.importorskip('launch_testing', reason='needs an install of ROS')

from launch_harness import NAV2_STAND_INS, SHARE, WAREHOUSE, Stage  # noqa: E402


@pytest.mark.launch_test
@launch_testing.parametrize(
    'distro, trees, prefix',
    [('humble', 'humble', ''), ('jazzy', 'jazzy', '/agv'), ('rolling', 'lyrical', '/site/agv')],
)
def generate_test_description(distro, trees, prefix):
    stage = Stage(NAV2_STAND_INS)
    stage.patch.setenv('ROS_DISTRO', distro)
    document = yaml.safe_load((SHARE / 'config' / 'nav2' / 'params.yaml').read_text())
    stage.patch.setenv('AGV_SPEED', '0.75')
    pasted = {'max_speed': '$(env AGV_SPEED)'}
    pasted |= {'roadmap': 'other_site.yaml', 'autostart': True, 'use_goal_pose': True}
    document['planner_server']['ros__parameters'] |= pasted
    params_file = stage.folder / 'params.yaml'
    params_file.write_text(yaml.safe_dump(document))
    return stage.launching(
        'navigation.launch.py',
        prefix[1:],
        'planner_server',
        roadmap=WAREHOUSE,
        params_file=params_file,
        odom_topic='odometry/filtered',
        use_sim_time='true',
    )


class TestNavigationLaunch(unittest.TestCase):
    def test_the_planner_waits_for_the_manager_and_then_plans(self, planner):
        assert planner.state() == 'unconfigured'
        assert planner.change_state('configure')
        assert planner.change_state('activate')
        assert planner.plan((12, 4), (8, 0, 90), planner_id='GridBased').succeeded
        assert planner.get('max_speed') == 0.75
        assert planner.get('use_goal_pose') is False

    def test_the_servers_then_hear_the_odometry_that_was_named(self, stage, planner, prefix):
        planner.until(lambda: planner.node.count_subscribers(f'{prefix}/odometry/filtered'))
        for server in ('controller_server', 'velocity_smoother', 'bt_navigator'):
            assert stage.given_to(server)['parameters']['odom_topic'] == 'odometry/filtered'

    def test_the_manager_lists_servers_that_run_and_the_navigator_after_them(self, stage, prefix):
        manager = stage.given_to('lifecycle_manager_navigation')['parameters']
        names = manager['node_names']
        assert manager['autostart'] is True
        for needed in ('planner_server', 'controller_server', 'behavior_server'):
            assert names.index(needed) < names.index('bt_navigator')
        for server in map(stage.given_to, set(names) - {'planner_server'}):
            assert server['namespace'] == (prefix or '/')
            assert server['topics']['/tf'] == f'{prefix}/tf'
            assert server['parameters']['use_sim_time'] is True

    def test_the_navigator_gets_the_trees_of_its_distribution(self, stage, trees):
        navigator = stage.given_to('bt_navigator')['parameters']
        for kind in ('to_pose', 'through_poses'):
            tree = Path(navigator[f'default_nav_{kind}_bt_xml'])
            assert tree.is_file()
            assert (tree.parent.name, tree.stem) == (trees, kind)

    def test_the_wait_plugin_has_the_name_of_its_distribution(self, stage, distro):
        plugin = stage.given_to('behavior_server')['parameters']['wait.plugin']
        assert plugin == ('nav2_behaviors/Wait' if distro == 'humble' else 'nav2_behaviors::Wait')

    def test_the_costmap_gets_its_parameters_and_the_robots_scan(self, stage, prefix):
        costmap = stage.given_to('local_costmap')
        assert costmap['parameters']['rolling_window'] is True
        assert costmap['topics']['scan'] == f'{prefix}/scan'

    def test_velocities_pass_the_smoother_on_their_way_to_the_wheels(self, stage, distro, prefix):
        smoother = stage.given_to('velocity_smoother')['topics']
        for source in ('controller_server', 'behavior_server'):
            assert stage.given_to(source)['topics']['cmd_vel'] == smoother['cmd_vel']
        last = smoother['cmd_vel_smoothed']
        if distro != 'humble':
            monitor = stage.given_to('collision_monitor')
            assert monitor['topics'][monitor['parameters']['cmd_vel_in_topic']] == last
            last = monitor['topics'][monitor['parameters']['cmd_vel_out_topic']]
        assert last == f'{prefix}/cmd_vel' != smoother['cmd_vel']


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info, stage):
        stage.finish(proc_info, 'planner_node')
