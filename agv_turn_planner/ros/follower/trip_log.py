"""The file that gets one line of JSON for each trip."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ...common.whole_file import expand_home
from ..runtime.log import Log


class TripLog:
    """Writes on a thread of its own, so that a slow disk delays no command."""

    def __init__(self, log: Log) -> None:
        self._log, self._writer = log, ThreadPoolExecutor(1)

    def add(self, path: str, line: str) -> None:
        """Append a line, or else put it in the log with a warning."""
        self._writer.submit(self._write, path, line)

    def close(self) -> None:
        """Wait until all is written."""
        self._writer.shutdown()

    def _write(self, path: str, line: str) -> None:
        size, file = None, expand_home(path)
        try:
            with file.open('a', encoding='ascii') as stream:
                size = stream.tell()
                stream.write(f'{line}\n')
        except (OSError, ValueError) as error:
            if size is not None:
                with suppress(OSError):
                    os.truncate(file, size)  # half a line would spoil the next one too
            self._log.warning(f'cannot write trip_log {path}: {error}; the record is {line}')
