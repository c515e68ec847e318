"""Start Nav2's navigation servers with this planner as planner_server. See docs/nav2.md."""

import os

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.frontend.parse_substitution import parse_substitution
from launch.logging import get_logger, launch_config
from launch.utilities import perform_substitutions
from launch_ros.actions import Node

from agv_turn_planner.ros.bringup.nav2_stack import Nav2Stack
from agv_turn_planner.ros.markers.rviz_layout import fitted_layout

CONFIG = get_package_share_path('agv_turn_planner') / 'config'
ARGUMENTS = [  # name, default value, description
    ('roadmap', '', 'Roadmap file; if empty, the one under planner_server in params_file'),
    ('controller', 'stock', "stock for Nav2's controller_server, or follower for ours"),
    (
        'params_file',
        str(CONFIG / 'nav2' / 'params.yaml'),
        "Every server's parameters; with the follower, the default is follower.yaml beside this",
    ),
    ('map_topic', '', 'Topic of the map whose walls the body keeps clear of, such as map'),
    ('keepout_topic', '', 'Topic of the keep-out mask, such as keepout_filter_mask'),
    ('scan_topics', '', 'Lasers whose obstacles it waits for or goes round, as scan or front,rear'),
    ('odom_topic', 'odom', 'Topic of the odometry, for every server'),
    ('namespace', '', 'Namespace of the whole stack'),
    ('use_sim_time', 'false', 'Take the time from /clock'),
    ('autostart', 'true', 'Have the lifecycle manager bring the servers up at once'),
    ('log_level', 'info', 'debug, info, warn, error or fatal'),
    ('rviz', 'false', 'Also start RViz, with the roadmap, the route and the 2D Goal Pose tool'),
]


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in ARGUMENTS]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    stack = Nav2Stack(
        CONFIG / 'nav2',
        os.environ.get('ROS_DISTRO', 'jazzy'),
        controller=given['controller'],
        roadmap=given['roadmap'],
        map_topic=given['map_topic'],
        keepout_topic=given['keepout_topic'],
        scan_topics=tuple(given['scan_topics'].replace(',', ' ').split()),
        namespace=given['namespace'].strip('/'),
        odom_topic=given['odom_topic'],
        use_sim_time=IfCondition(given['use_sim_time']).evaluate(context),
        autostart=IfCondition(given['autostart']).evaluate(context),
    )
    parameters = stack.parameters(
        given['params_file'], lambda text: perform_substitutions(context, parse_substitution(text))
    )
    for warning in stack.warnings(parameters):
        get_logger('navigation.launch.py').warning(f'params_file {parameters.path}: {warning}')
    params_file = parameters.write()
    servers = stack.servers(parameters)
    actions = [
        Node(
            package=server.package,
            executable=server.executable,
            # A name would also be given to the costmap's node, which shares the process.
            name=None if server.package == 'nav2_controller' else name,
            namespace=stack.namespace,
            parameters=[
                server.defaults,
                params_file,
                parameters.overridden(server.overrides).write(),
            ],
            remappings=list(server.remappings.items()),
            ros_arguments=['--log-level', given['log_level']],
            output='screen',
        )
        for name, server in servers.items()
    ]
    if IfCondition(given['rviz']).evaluate(context):
        layout = fitted_layout(
            CONFIG / 'planner.rviz',
            launch_config.log_dir,
            params_file,
            f'{stack.namespace}/planner_server',
            stack.roadmap,
        )
        rviz = Node(
            package='rviz2',
            executable='rviz2',
            namespace=stack.namespace,
            arguments=['--display-config', layout],
            parameters=[{'use_sim_time': stack.use_sim_time}],
            remappings=list(servers['planner_server'].remappings.items()),
        )
        actions.append(rviz)
    return actions
