"""What the launch_testing tests share. They cannot use pytest's fixtures."""

import json
import os
import shlex
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
import rclpy
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from rclpy.signals import SignalHandlerOptions
from ros_harness import Client, private_domain

from agv_turn_planner.ros.demo.isolation import REMOTE_SETTINGS

SHARE = get_package_share_path('agv_turn_planner')
WAREHOUSE = SHARE / 'config' / 'roadmaps' / 'warehouse.yaml'
NAV2_STAND_INS = [
    ('nav2_behaviors', 'behavior_server'),
    ('nav2_bt_navigator', 'bt_navigator'),
    ('nav2_collision_monitor', 'collision_monitor'),
    ('nav2_controller', 'controller_server'),
    ('nav2_lifecycle_manager', 'lifecycle_manager'),
    ('nav2_velocity_smoother', 'velocity_smoother'),
    ('nav2_waypoint_follower', 'waypoint_follower'),
]


class Stage(ExitStack):
    """A private ROS domain, and an ament prefix whose stand-ins hide the real packages."""

    def __init__(self, stand_ins):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.patch = self.enter_context(pytest.MonkeyPatch.context())
        self.patch.setenv('AMENT_PREFIX_PATH', str(self.folder), prepend=os.pathsep)
        for package, executable in stand_ins:
            self._install(package, executable)
        if not rclpy.ok():  # or else the `ros` fixture has done all this
            for name in REMOTE_SETTINGS:
                self.patch.delenv(name, raising=False)
            for name, value in self.enter_context(private_domain()).items():
                self.patch.setenv(name, value)
            rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
            self.callback(rclpy.try_shutdown)

    def launching(self, file, namespace='', name='agv_turn_planner', **arguments):
        """Return what generate_test_description must. Tests get `stage` and `planner`."""
        planner = Client(f'/{namespace}', name)
        self.callback(planner.close)
        self._planner = planner
        include = IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(SHARE / 'launch' / file)),
            launch_arguments=[
                (key, str(value)) for key, value in {'namespace': namespace, **arguments}.items()
            ],
        )
        return LaunchDescription([include, ReadyToTest()]), {'stage': self, 'planner': planner}

    def given_to(self, node):
        """Return what the stand-in with this node name was started with."""
        file = self.folder / f'{node}.json'
        self._planner.until(file.exists)
        return json.loads(file.read_text())

    def finish(self, proc_info, *processes):
        """Clear the stage, and check that these processes ended well."""
        self.close()
        for process in processes:
            assertExitCodes(proc_info, process=process)

    def _install(self, package, executable):
        marker = self.folder / 'share' / 'ament_index' / 'resource_index' / 'packages' / package
        script = self.folder / 'lib' / package / executable
        for file in (marker, script):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch(0o755)
        words = sys.executable, Path(__file__).with_name('stand_in.py'), self.folder, executable
        script.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, words))} "$@"\n')
