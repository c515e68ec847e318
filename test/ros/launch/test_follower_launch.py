"""controller:=follower: the real planner and follower among stand-ins for Nav2's servers."""

import unittest

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='needs an install of ROS')

from launch_harness import NAV2_STAND_INS, WAREHOUSE, Stage  # noqa: E402
from ros_harness import Client  # noqa: E402


@pytest.mark.launch_test
def generate_test_description():
    stage = Stage([*NAV2_STAND_INS, ('rviz2', 'rviz2')])
    stage.patch.setenv('ROS_DISTRO', 'humble')  # where the stock controller has no monitor
    arguments = {'roadmap': WAREHOUSE, 'controller': 'follower', 'rviz': 'true'}
    return stage.launching('navigation.launch.py', 'agv', 'planner_server', **arguments)


class TestFollowerLaunch(unittest.TestCase):
    def test_the_follower_has_the_planners_limits_and_commands_the_monitor(self, stage, planner):
        follower = Client('/agv', 'controller_server')
        stage.callback(follower.close)
        assert follower.state() == 'unconfigured'
        assert follower.change_state('configure')
        assert follower.get('max_acceleration') == planner.get('max_acceleration') == 0.5
        monitor = stage.given_to('collision_monitor')['parameters']

        def senders(topic):
            found = planner.node.get_publishers_info_by_topic(f'/agv/{topic}')
            return {sender.node_name for sender in found}

        planner.until(lambda: senders(monitor['cmd_vel_in_topic']) == {'sensor_gate'})
        planner.until(lambda: senders('cmd_vel_nav') == {'controller_server'})
        assert 'controller_server' not in senders('cmd_vel')

    def test_the_watchdog_runs_beside_the_managed_servers(self, stage, planner):
        planner.until(lambda: planner.node.count_subscribers('/agv/follow_path/_action/status'))
        managed = stage.given_to('lifecycle_manager_navigation')['parameters']['node_names']
        assert 'collision_monitor' in managed
        assert 'trip_watchdog' not in managed

    def test_rviz_sends_its_clicks_into_the_namespace(self, stage):
        assert stage.given_to('rviz2')['topics']['goal_pose'] == '/agv/goal_pose'


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_our_nodes_exit_cleanly(self, proc_info, stage):
        stage.finish(proc_info, 'planner_node', 'follower_node', 'sensor_gate', 'trip_watchdog')
