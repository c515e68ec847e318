"""Start the planner, on the AGV's computer or beside a simulator."""

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.logging import launch_config
from launch_ros.actions import Node

from agv_turn_planner.ros.bringup.parameter_file import ParameterSections
from agv_turn_planner.ros.markers.rviz_layout import fitted_layout

CONFIG = get_package_share_path('agv_turn_planner') / 'config'
ARGUMENTS = [  # name, default value, description
    ('roadmap', '', 'Roadmap file; if empty, the one that params_file names'),
    ('params_file', str(CONFIG / 'params.yaml'), "The planner's parameters"),
    ('map_topic', '', 'Topic of the map whose walls the body keeps clear of, such as map'),
    ('keepout_topic', '', 'Topic of the keep-out mask, such as keepout_filter_mask'),
    ('scan_topics', '', 'Lasers whose obstacles it waits for or goes round, as scan or front,rear'),
    ('odom_topic', 'odom', 'Topic of the odometry'),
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
    parameters = ParameterSections.read(given['params_file'])
    site = {name: given[name] for name in ('roadmap', 'map_topic', 'keepout_topic') if given[name]}
    if scans := given['scan_topics'].replace(',', ' ').split():
        site['scan_topics'] = scans
    clock = {'use_sim_time': IfCondition(given['use_sim_time']).evaluate(context)}
    remappings = [('/tf', 'tf'), ('/tf_static', 'tf_static'), ('odom', given['odom_topic'])]
    planner = Node(
        package='agv_turn_planner',
        executable='planner_node',
        name='agv_turn_planner',
        namespace=given['namespace'],
        parameters=[parameters.path, parameters.overridden(site | clock).write()],
        remappings=remappings,
        ros_arguments=['--log-level', given['log_level']],
        output='screen',
        on_exit=Shutdown(),
    )
    if not IfCondition(given['rviz']).evaluate(context):
        return [planner]
    layout = fitted_layout(
        CONFIG / 'planner.rviz',
        launch_config.log_dir,
        parameters.path,
        f'{given["namespace"]}/agv_turn_planner',
        given['roadmap'],
    )
    rviz = Node(
        package='rviz2',
        executable='rviz2',
        namespace=given['namespace'],
        arguments=['--display-config', layout],
        parameters=[clock],
        remappings=remappings,
    )
    return [planner, rviz]
