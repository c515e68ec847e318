"""Start the planner, on the AGV's computer or beside a simulator."""

from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

CONFIG = get_package_share_path('agv_turn_planner') / 'config'
ARGUMENTS = [  # name, default value, description
    ('roadmap', '', 'Roadmap file; if empty, the one that params_file names'),
    ('params_file', str(CONFIG / 'params.yaml'), "The planner's parameters"),
    ('namespace', '', 'Namespace of every name, /tf and /tf_static included, as in Nav2'),
    ('use_sim_time', 'false', 'Take the time from /clock'),
    ('log_level', 'info', 'debug, info, warn, error or fatal'),
    ('rviz', 'false', 'Also start RViz, with the roadmap, the route and the 2D Goal Pose tool'),
]


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in ARGUMENTS]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    # launch_ros would skip a missing file, and the planner would run with the wrong speeds.
    params_file = Path(given['params_file']).expanduser().resolve(strict=True)
    roadmap = [{'roadmap': given['roadmap']}] if given['roadmap'] else []
    clock = {'use_sim_time': LaunchConfiguration('use_sim_time')}
    tf = [('/tf', 'tf'), ('/tf_static', 'tf_static')]
    planner = Node(
        package='agv_turn_planner',
        executable='planner_node',
        name='agv_turn_planner',
        namespace=given['namespace'],
        parameters=[params_file, *roadmap, clock],
        remappings=tf,
        ros_arguments=['--log-level', given['log_level']],
        output='screen',
        on_exit=Shutdown(),
    )
    rviz = Node(
        package='rviz2',
        executable='rviz2',
        namespace=given['namespace'],
        arguments=['--display-config', str(CONFIG / 'planner.rviz')],
        parameters=[clock],
        remappings=tf,
        condition=IfCondition(given['rviz']),
    )
    return [planner, rviz]
