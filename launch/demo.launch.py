"""Start the planner, the follower, a simulated AGV and RViz. It drives to each 2D Goal Pose."""

import os

from ament_index_python.packages import get_package_share_path
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from agv_turn_planner import Planner, load_roadmap
from agv_turn_planner.ros.demo.demo_config import read_parameters, vehicle_of
from agv_turn_planner.ros.demo.isolation import REMOTE_SETTINGS, local_settings
from agv_turn_planner.ros.demo.trips import choose_trip

SHARE = get_package_share_path('agv_turn_planner')
ARGUMENTS = [  # name, default value, description
    ('roadmap', str(SHARE / 'config' / 'roadmaps' / 'warehouse.yaml'), 'Roadmap file'),
    ('rviz', 'true', 'Start RViz; without it, publish goals on goal_pose'),
    ('domain_id', '93', "The demo's own ROS_DOMAIN_ID, so that no click moves a real robot"),
]


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in ARGUMENTS]
    return LaunchDescription([*arguments, GroupAction([OpaqueFunction(function=demo)])])


def demo(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    roadmap = load_roadmap(given['roadmap'])
    params_file = SHARE / 'config' / 'demo.yaml'
    start = choose_trip(Planner(roadmap, vehicle_of(read_parameters(params_file)))).start
    settings = local_settings(int(given['domain_id']))
    planner = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(SHARE / 'launch' / 'planner.launch.py')),
        launch_arguments=[
            ('params_file', str(params_file)),
            ('use_sim_time', 'true'),
        ],
    )
    follower = Node(
        package='agv_turn_planner',
        executable='follower_node',
        parameters=[params_file, {'use_sim_time': True}],
        output='screen',
        on_exit=Shutdown(),
    )
    agv = Node(
        package='agv_turn_planner',
        executable='simulated_agv',
        parameters=[params_file, {'start': start, 'frame_id': roadmap.frame_id}],
        output='screen',
        on_exit=Shutdown(),
    )
    return [
        *(UnsetEnvironmentVariable(name) for name in REMOTE_SETTINGS if name in os.environ),
        *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
        LogInfo(msg=f'The demo runs on this machine only, in ROS_DOMAIN_ID={given["domain_id"]}'),
        planner,
        follower,
        agv,
    ]
