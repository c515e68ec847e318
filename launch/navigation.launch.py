"""Start Nav2's navigation servers with this planner as planner_server. See docs/nav2.md."""

import os
from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.descriptions import ParameterFile
from nav2_common.launch import RewrittenYaml

CONFIG = get_package_share_path('agv_turn_planner') / 'config' / 'nav2'
ARGUMENTS = [  # name, default value, description
    ('roadmap', '', 'Roadmap file; if empty, the one under planner_server in params_file'),
    ('params_file', str(CONFIG / 'params.yaml'), "Every server's parameters, the planner's too"),
    ('namespace', '', 'Namespace of the whole stack'),
    ('use_sim_time', 'false', 'Take the time from /clock'),
    ('autostart', 'true', 'Have the lifecycle manager bring the servers up at once'),
    ('log_level', 'info', 'debug, info, warn, error or fatal'),
]
# Package and executable by node name, in the order of bring-up. The smoother and route servers
# are left out: they read the global costmap, which goes with Nav2's own planner_server.
SERVERS = {
    'controller_server': ('nav2_controller', 'controller_server'),
    'planner_server': ('agv_turn_planner', 'planner_node'),
    'behavior_server': ('nav2_behaviors', 'behavior_server'),
    'velocity_smoother': ('nav2_velocity_smoother', 'velocity_smoother'),
    'collision_monitor': ('nav2_collision_monitor', 'collision_monitor'),
    'bt_navigator': ('nav2_bt_navigator', 'bt_navigator'),
    'waypoint_follower': ('nav2_waypoint_follower', 'waypoint_follower'),
}


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in ARGUMENTS]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    namespace = given['namespace'].strip('/')
    distro = os.environ.get('ROS_DISTRO', 'jazzy')
    trees = CONFIG / (distro if distro in ('humble', 'jazzy') else 'kilted')
    clock = {'use_sim_time': LaunchConfiguration('use_sim_time')}
    rewritten = RewrittenYaml(
        source_file=str(Path(given['params_file']).expanduser()),
        root_key=namespace,
        param_rewrites=clock,
        convert_types=True,
    )
    params_file = ParameterFile(rewritten, allow_substs=True)

    servers = dict(SERVERS)
    defaults = {  # params_file may change these
        'behavior_server': {'wait.plugin': 'nav2_behaviors::Wait'},
        'bt_navigator': {
            'default_nav_to_pose_bt_xml': str(trees / 'to_pose.xml'),
            'default_nav_through_poses_bt_xml': str(trees / 'through_poses.xml'),
        },
    }
    overrides = {
        'planner_server': {'autostart': False, 'use_goal_pose': False}
        | ({'roadmap': given['roadmap']} if given['roadmap'] else {}),
    }
    to_smoother = ('cmd_vel', 'cmd_vel_nav')
    remappings = {
        # Before Kilted the costmap looks for a relative topic in a namespace of its own.
        'controller_server': [to_smoother, ('scan', str(Path('/', namespace, 'scan')))],
        'behavior_server': [to_smoother],
        'velocity_smoother': [to_smoother],
    }
    if distro == 'humble':  # its parameter files have no section for the collision monitor
        del servers['collision_monitor']
        remappings['velocity_smoother'].append(('cmd_vel_smoothed', 'cmd_vel'))
        defaults['behavior_server']['wait.plugin'] = 'nav2_behaviors/Wait'

    overrides['lifecycle_manager_navigation'] = {
        'autostart': LaunchConfiguration('autostart'),
        'node_names': list(servers),
    }
    servers['lifecycle_manager_navigation'] = ('nav2_lifecycle_manager', 'lifecycle_manager')
    return [
        Node(
            package=package,
            executable=executable,
            # A name would also be given to the costmap's node, which shares the process.
            name=None if name == 'controller_server' else name,
            namespace=namespace,
            parameters=[defaults.get(name, {}), params_file, clock | overrides.get(name, {})],
            remappings=[('/tf', 'tf'), ('/tf_static', 'tf_static'), *remappings.get(name, [])],
            ros_arguments=['--log-level', given['log_level']],
            output='screen',
        )
        for name, (package, executable) in servers.items()
    ]
