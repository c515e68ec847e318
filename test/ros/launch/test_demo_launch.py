import os
import unittest

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='needs an install of ROS')

from geometry_msgs.msg import PoseStamped  # noqa: E402
from launch_harness import Stage  # noqa: E402
from nav_msgs.msg import Path  # noqa: E402
from ros_harness import PATIENCE, pose, rows  # noqa: E402


@pytest.mark.launch_test
def generate_test_description():
    stage = Stage([('rviz2', 'rviz2')])
    domain_id = os.environ['ROS_DOMAIN_ID']
    description = stage.launching('demo.launch.py', domain_id=domain_id)
    stage.patch.setenv('ROS_DOMAIN_ID', '101')  # the user's, which the demo must leave
    return description


class TestDemoLaunch(unittest.TestCase):
    def test_the_agv_drives_to_a_click(self, planner, proc_output):
        clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 1)
        proc_output.assertWaitFor('ready for a 2D Goal Pose', timeout=PATIENCE)
        planner.until(lambda: clicks.get_subscription_count() == 2)
        plans = planner.listen(Path, 'plan')
        clicks.publish(pose(32.2, 4.3, 0))
        proc_output.assertWaitFor('arrived after', timeout=4 * PATIENCE)
        planner.until(lambda: len(plans) > 1)
        assert {rows(plan)[-1] for plan in plans} == {(32, 4, 0)}

    def test_rviz_runs_on_the_simulated_clock(self, stage):
        assert stage.given_to('rviz2')['parameters']['use_sim_time'] is True


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_nodes_exit_cleanly(self, proc_info, stage):
        stage.finish(proc_info, 'planner_node', 'follower_node', 'simulated_agv')
