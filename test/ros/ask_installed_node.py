"""For `make installs`: start an installed node on its example roadmap, and ask it for a route.

Usage: ask_installed_node.py EXECUTABLE START GOAL [NODE]..., in an environment that keeps ROS
private. Each NODE is an executable beside that one, which must start and stop.
"""

import os
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_share_path
from ros_harness import Client, Process

from agv_turn_planner import Planner, load_roadmap


def main(executable, start, goal, *nodes):
    example = get_package_share_path('agv_turn_planner') / 'config' / 'roadmaps' / 'warehouse.yaml'
    roadmap = load_roadmap(example)
    points = {vertex.id: (vertex.x, vertex.y) for vertex in roadmap.vertices()}
    expected = [points[name] for name in Planner(roadmap).plan(start, goal).vertices]

    namespace = f'/installed_{os.getpid()}'
    command = [executable, '--ros-args', '-r', f'__ns:={namespace}', '-p', f'roadmap:={example}']
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        process = Process(command, folder / 'log')
        stack.callback(process.end)
        rclpy.init(args=[])
        client = stack.enter_context(closing(Client(namespace, process=process)))
        path = [row[:2] for row in client.plan(points[goal], points[start]).rows]
        assert process.stop() == 0, process.log
        graph = client.node.get_node_names_and_namespaces
        for node in nodes:
            own = f'{namespace}/{node}'
            arguments = ['--ros-args', '-r', f'__ns:={own}', '-p', 'autostart:=false']
            client.process = Process([Path(executable).with_name(node), *arguments], folder / node)
            stack.callback(client.process.end)
            client.until(lambda own=own: any(where == own for _, where in graph()))
            assert client.process.stop() == 0, client.process.log
    passed = [point for point in dict.fromkeys(path) if point in points.values()]
    assert passed == expected, passed
    print(f'{executable} served {len(path)} poses on {example}')


if __name__ == '__main__':
    main(*sys.argv[1:])
