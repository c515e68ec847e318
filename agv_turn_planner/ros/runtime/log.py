"""The node's log, with a limit on how fast it may complain."""

import traceback
from time import monotonic

from rclpy.logging import LoggingSeverity, get_logger

from ...errors import printable

_BURST = 100  # complaints in a row
_RATE = 1.0  # complaints a second after that; Nav2 replans no faster
_LONGEST = 2000  # characters; messages quote names that a client chose


class Log:
    """Writes to a ROS logger. Warnings and errors past the limit are counted, not written."""

    def __init__(self, logger_name: str) -> None:
        self._logger = get_logger(logger_name)
        self._allowance = float(_BURST)
        self._counted_at = monotonic()
        self._left_out = 0

    def info(self, message: str) -> None:
        """Write a line."""
        self._logger.log(_safe(message), LoggingSeverity.INFO)

    def warning(self, message: str) -> None:
        """Write a warning, unless there have been too many."""
        if line := self._rationed(message):
            self._logger.log(line, LoggingSeverity.WARN)

    def error(self, *lines: str) -> None:
        """Write an error, unless there have been too many."""
        if text := self._rationed(*lines):
            self._logger.log(text, LoggingSeverity.ERROR)

    def fault(self, error: BaseException) -> None:
        """Report an exception that nothing expected, with the end of its traceback."""
        details = ''.join(traceback.format_exception(error, limit=-4))
        self.error('carrying on after an unexpected error:', *details.splitlines())

    def _rationed(self, *lines: str) -> str | None:
        now = monotonic()
        self._allowance = min(_BURST, self._allowance + (now - self._counted_at) * _RATE)
        self._counted_at = now
        if self._allowance < 1:
            self._left_out += 1
            return None
        self._allowance -= 1
        left_out, self._left_out = self._left_out, 0
        note = f' ({left_out} earlier warnings were left out)' if left_out else ''
        return _safe(*lines) + note


def _safe(*lines: str) -> str:
    """No name in a message may pass for an entry of its own, or command the terminal."""
    return '\n  '.join(printable(line[:_LONGEST]) for line in lines)[:_LONGEST]
