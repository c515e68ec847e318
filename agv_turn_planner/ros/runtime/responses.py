"""Sends again the answers that rclpy drops.

Fast DDS gives up on an answer if it has not discovered the client's reader within 0.1 s, which
happens on a busy computer. rclpy then only warns, and Nav2's lifecycle manager waits for ever.
"""

import warnings
from collections.abc import Callable
from threading import Timer

from .executor import EventLoop
from .log import Log

# Each attempt that fails holds up the node for 0.1 s, so they thin out.
RETRY_DELAYS = (0.05, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0)  # s

_DROPPED = 'failed to send response'


def send_response(
    send: Callable[[], None], service: str, loop: EventLoop, log: Log, attempt: int = 0
) -> None:
    """Call `send`, and again later for as long as rclpy warns that it dropped the answer."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings('always', _DROPPED)
        send()
    others = [each.message for each in caught if not str(each.message).startswith(_DROPPED)]
    for other in others:
        log.warning(str(other))
    if len(others) == len(caught):
        return
    if attempt == len(RETRY_DELAYS):
        log.warning(
            f'gave up on an answer of {service!r} after {attempt + 1} attempts: '
            'DDS cannot reach its client'
        )
        return
    again = send_response, send, service, loop, log, attempt + 1
    timer = Timer(RETRY_DELAYS[attempt], loop.soon, again)
    timer.daemon = True
    timer.start()
