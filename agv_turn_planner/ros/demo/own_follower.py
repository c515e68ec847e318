"""A follower inside the simulated AGV's process, so that the AGV needs only a planner."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import Event, Thread

from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from ..follower.node import FollowerNode
from ..runtime.executor import EventLoop


@contextmanager
def running_follower(parameters: Mapping[str, object]) -> Iterator[None]:
    """Serve it on a thread of its own: between the base's short waits, a goal would starve it."""
    executor, closing = SingleThreadedExecutor(), Event()
    overrides = [Parameter(name, value=value) for name, value in parameters.items()]
    node = FollowerNode(EventLoop(executor), parameter_overrides=overrides)
    executor.add_node(node)

    def serve() -> None:
        while not closing.is_set():
            executor.spin_once()

    thread = Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield
    finally:
        executor.create_task(closing.set)
        thread.join()
        node.close()
        executor.shutdown()
