"""A node as an executable: start, spin, and stop promptly whatever is going on."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from pkgutil import resolve_name
from typing import NoReturn

_GRACE = 1.0  # s from a signal until the process ends, tidy or not
_OBJECTS_PER_COLLECTION = 10_000  # with 700, sending one path would start several


def run_node(executable: str, node_class: str) -> NoReturn:
    """Run a ManagedNode. Exit 0 on SIGINT or SIGTERM, and 1 with one message if it cannot start.

    The class is named as 'module:Class', so that signals are handled during its slow import.
    """
    _on_stop_signal(lambda: _exit(0))
    os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')  # more only spin, on arrays as small as ours
    try:
        status = _run(executable, node_class)
    except ImportError as error:
        print(
            f'{executable} needs ROS 2 with nav2_msgs, tf2_msgs and bond, but {error.name} cannot '
            f'be imported ({error}); source your ROS install, or run `make setup`',
            file=sys.stderr,
        )
        status = 1
    _exit(status)


def _run(executable: str, node_class: str) -> int:
    # Imported here, so that a missing package costs the user one line and no traceback.
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from .executor import EventLoop, PromptExecutor

    make_node = resolve_name(node_class)
    try:
        # rclpy's own handlers would end the context before the bond could be broken.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        loop = EventLoop(PromptExecutor())
        node = make_node(loop)
    except Exception as error:  # rclpy has no one class for bad arguments or parameter files
        print(f'{executable} cannot start: {error}', file=sys.stderr)
        return 1

    _on_stop_signal(lambda: loop.stop(0))
    gc.freeze()  # or each full collection would stall the node to visit all that was imported
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    status = loop.spin(node, node.log)
    node.close()
    rclpy.try_shutdown()
    return status


def _on_stop_signal(stop: Callable[[], None]) -> None:
    def handle(*_: object) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)  # a terminal and ros2 launch each send one
        signal.signal(signal.SIGALRM, lambda *_: _exit(0))
        signal.setitimer(signal.ITIMER_REAL, _GRACE)
        stop()

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)


def _exit(status: int) -> NoReturn:
    """End at once: a thread may be deep in a load, and freeing a large roadmap takes seconds."""
    sys.stderr.flush()
    os._exit(status)
