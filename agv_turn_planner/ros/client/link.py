"""The client's node. It spins on a thread of its own, so that any other thread may wait on it."""

import math
import uuid
from collections.abc import Callable
from threading import Condition, Event, Thread
from typing import Any, NamedTuple

import rclpy
from rclpy.action import ActionClient
from rclpy.context import Context
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from ...common.console import CommandError
from ..runtime.log import Log

_LOOK = 0.1  # s of real time after which a wait looks again, if nothing has come


class AgvError(CommandError):
    """The AGV cannot do what was asked. The message says why."""


class Goal(NamedTuple):
    """One that a server has accepted."""

    action: str
    handle: Any
    ended: Any  # a future


class Link:
    """`timeout` is the real seconds that a server may take to appear, or to answer."""

    def __init__(
        self, namespace: str, beside: Node | None, timeout: float, use_sim_time: bool
    ) -> None:
        self.timeout = timeout
        self._own_context = None if beside else Context()
        context = beside.context if beside else self._own_context
        if beside:
            namespace = namespace or beside.get_namespace()
            use_sim_time = use_sim_time or beside.get_parameter('use_sim_time').value
        else:
            rclpy.init(context=context, signal_handler_options=SignalHandlerOptions.NO)
        name = f'agv_client_{uuid.uuid4().hex[:8]}'
        remaps = ['-r', f'__node:={name}']  # or that of the program's own node would rename it
        remaps += ['-r', f'__ns:=/{namespace.strip("/")}'] * bool(namespace)
        self.node = Node(
            name,
            context=context,
            cli_args=['--ros-args', *remaps],
            parameter_overrides=[Parameter('use_sim_time', value=True)] * use_sim_time,
            start_parameter_services=False,
        )
        self.actions: dict[str, ActionClient] = {}
        self._services: dict[str, Any] = {}
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self._news, self._closing = Condition(), Event()
        self._thread = Thread(target=self._spin, daemon=True)

    def start(self) -> None:
        """Begin to spin, once the subscriptions and `actions` are made."""
        self._thread.start()

    def close(self) -> None:
        """Leave the ROS graph."""
        self._closing.set()
        self._thread.join()
        self._executor.shutdown()
        while self.actions:
            self.actions.popitem()[1].destroy()
        self.node.destroy_node()
        if self._own_context:
            self._own_context.try_shutdown()

    def now(self) -> int:
        """Return the node's time in nanoseconds."""
        return int(self.node.get_clock().now().nanoseconds)

    def until(self, condition: Callable[[], Any], seconds: float = math.inf) -> Any:
        """Return the condition's value once it is true, or after so much real time."""
        with self._news:
            value = self._news.wait_for(
                lambda: self._closing.is_set() or condition(),
                None if seconds == math.inf else seconds,
            )
        if self._closing.is_set():
            raise AgvError('the client was closed')
        return value

    def expect(self, condition: Callable[[], Any], what: str) -> Any:
        """Return the condition's value once it is true. Raises AgvError after the timeout."""
        if not (value := self.until(condition, self.timeout)):
            where = self.node.get_namespace()
            raise AgvError(f'no answer on {what} in {self.timeout:g} s, in the namespace {where!r}')
        return value

    def send(self, action: str, request: Any) -> Goal:
        """Send a goal. Raises AgvError unless it is accepted."""
        self.expect(self.actions[action].server_is_ready, action)
        sent = self.on_thread(self.actions[action].send_goal_async, request)
        self.expect(sent.done, action)
        if not (handle := sent.result()).accepted:
            raise AgvError(f'the server of {action} is not active')
        return Goal(action, handle, self.on_thread(handle.get_result_async))

    def wait_for(self, goal: Goal, unless: Callable[[], Any] = bool) -> None:
        """Return when a goal has ended, or another condition holds. Raises AgvError."""
        is_there = self.actions[goal.action].server_is_ready
        self.until(lambda: goal.ended.done() or unless() or not is_there())
        if not (goal.ended.done() or is_there()):
            raise AgvError(f'the server of {goal.action} has gone')

    def call(self, kind: Any, publisher_of: str, service: str, **fields: Any) -> Any:
        """Call a service of the node that publishes a topic, whatever name that node runs under."""

        def owner() -> str | None:
            senders = self.node.get_publishers_info_by_topic(topic)
            return next((s.node_name for s in senders if 'UNKNOWN' not in s.node_name), None)

        topic = self.node.resolve_topic_name(publisher_of)
        name = f'{self.expect(owner, publisher_of)}/{service}'
        if name not in self._services:
            self._services[name] = self.on_thread(self.node.create_client, kind, name)
        self.expect(self._services[name].service_is_ready, name)
        sent = self.on_thread(self._services[name].call_async, kind.Request(**fields))
        self.expect(sent.done, name)
        return sent.result()

    def on_thread(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return what a function does on the node's thread. On another, rclpy may lose answers."""
        results = []
        task = self._executor.create_task(lambda: results.append(function(*arguments)))
        self.until(task.done)
        task.result()  # which raises what the function did
        return results[0]

    def _spin(self) -> None:
        log = Log(self.node.get_logger().name)
        while not self._closing.is_set():
            try:
                self._executor.spin_once(_LOOK)
            except ExternalShutdownException:
                self._closing.set()
            except Exception as error:  # one bad message must not end the client
                log.fault(error)
            if not self.node.context.ok():
                self._closing.set()
            with self._news:
                self._news.notify_all()
