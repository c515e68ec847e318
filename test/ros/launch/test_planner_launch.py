import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='needs an install of ROS')

from launch_harness import WAREHOUSE, Stage  # noqa: E402


@pytest.mark.launch_test
def generate_test_description():
    stage = Stage([('rviz2', 'rviz2')])
    params_file = stage.folder / 'params.yaml'
    params_file.write_text(
        '/**: {ros__parameters: {max_speed: 0.7, roadmap: overridden.yaml}}\n'
        'agv/agv_turn_planner: {ros__parameters: {roadmap: overridden.yaml, use_sim_time: true}}'
    )
    return stage.launching(
        'planner.launch.py', 'agv', roadmap=WAREHOUSE, params_file=params_file, rviz='true'
    )


class TestPlannerLaunch(unittest.TestCase):
    def test_it_plans_in_its_namespace_from_odometry_and_tf(self, planner):
        planner.transform('map', 'odom', 8, 0, 0, static=True)
        planner.stand_at(0, 0, 90, frame='odom')
        rows = planner.plan((12, 4)).rows
        assert (rows[0], rows[-1]) == ((8, 0, 90), (12, 4, 0))

    def test_the_arguments_win_over_the_parameter_file(self, planner):
        assert planner.get('max_speed') == 0.7
        assert planner.get('roadmap') == str(WAREHOUSE)
        assert planner.get('use_sim_time') is False

    def test_rviz_gets_the_layout_and_the_namespace(self, stage):
        rviz = stage.given_to('rviz2')
        assert rviz['arguments'][0] == '--display-config'
        assert 'SetGoal' in Path(rviz['arguments'][1]).read_text()
        assert (rviz['topics']['goal_pose'], rviz['topics']['/tf']) == ('/agv/goal_pose', '/agv/tf')


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info, stage):
        stage.finish(proc_info, 'planner_node')
