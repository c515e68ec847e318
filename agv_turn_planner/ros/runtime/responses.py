"""Sends again the answers that rclpy drops.

Fast DDS gives up on an answer if it has not discovered the client's reader within 0.1 s, which
happens on a busy computer. rclpy then only warns, and Nav2's lifecycle manager waits for ever.
It has no hook for this, so the methods that send are wrapped.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from threading import Timer
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.impl.implementation_singleton import rclpy_implementation

from .executor import EventLoop
from .log import Log

# Each attempt that fails holds up the node for 0.1 s, so they thin out.
RETRY_DELAYS = (0.05, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0)  # s

_DROPPED = 'failed to send response'
_SENDERS = {
    'Service': ['service_send_response'],
    'ActionServer': ['send_goal_response', 'send_cancel_response', 'send_result_response'],
}


def resend_dropped_responses(loop: EventLoop, log: Log) -> None:
    """Make every service and action of this process try again when an answer is dropped."""
    resender = Resender(loop, log)
    for class_name, methods in _SENDERS.items():
        sender = getattr(rclpy_implementation, class_name)
        for method in methods:
            setattr(sender, method, resender.wrap(getattr(sender, method)))


class Resender:
    """Takes rclpy's warning of a dropped answer as the sign to send it again."""

    def __init__(self, loop: EventLoop, log: Log) -> None:
        self._loop = loop
        self._log = log
        self._was_dropped = False
        self._show_other_warning = warnings.showwarning
        warnings.filterwarnings('always', _DROPPED, RuntimeWarning)
        warnings.showwarning = self._note_warning

    def wrap(self, send: Callable[..., None]) -> Callable[..., None]:
        """Return a function that sends as `send` does, and tries again later if need be."""
        return lambda *arguments: self._send(send, arguments, 0)

    def _send(self, send: Callable[..., None], arguments: tuple[Any, ...], attempt: int) -> None:
        self._was_dropped = False
        send(*arguments)
        if not self._was_dropped:
            return
        if attempt == len(RETRY_DELAYS):
            self._log.warning(
                f'gave up on an answer after {attempt + 1} attempts: DDS cannot reach its client'
            )
            return
        retry = self._send_again, send, arguments, attempt + 1
        timer = Timer(RETRY_DELAYS[attempt], self._loop.soon, retry)
        timer.daemon = True
        timer.start()

    def _send_again(self, *arguments: Any) -> None:
        with suppress(InvalidHandle):  # its server has gone meanwhile
            self._send(*arguments)

    def _note_warning(self, message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message).startswith(_DROPPED):
            self._was_dropped = True
        else:
            self._show_other_warning(message, *details, **more)
