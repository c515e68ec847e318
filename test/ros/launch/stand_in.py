"""Takes the place of an executable of Nav2's or RViz's, and writes down what it was given.

Usage: stand_in.py FOLDER NAME [its arguments]. It serves nothing.
"""

import json
import signal
import sys
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions

TOPICS = ('/tf', 'cmd_vel', 'cmd_vel_smoothed', 'goal_pose', 'scan')


def record(folder, name, **options):
    node = rclpy.create_node(name, automatically_declare_parameters_from_overrides=True, **options)
    given = {
        'arguments': sys.argv[3:],
        'namespace': node.get_namespace(),
        'parameters': {name: p.value for name, p in node.get_parameters_by_prefix('').items()},
        'topics': {topic: node.resolve_topic_name(topic) for topic in TOPICS},
    }
    draft = Path(folder, f'{node.get_name()}.part')
    draft.write_text(json.dumps(given, default=list))
    draft.rename(draft.with_suffix('.json'))
    return node


if __name__ == '__main__':
    signal.signal(signal.SIGINT, lambda *_: sys.exit())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    folder, name = sys.argv[1:3]
    server = record(folder, name)
    if name == 'controller_server':  # whose costmap is a second node, set up like this
        inner = Path(server.get_namespace(), 'local_costmap')
        record(folder, 'local_costmap', cli_args=['--ros-args', '-r', f'__ns:={inner}'])
    signal.pause()
