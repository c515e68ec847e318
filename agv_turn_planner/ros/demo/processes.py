"""Runs the planner, the follower and the simulated AGV as three processes, for one trip."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import yaml

from ...common.console import CommandError
from .isolation import private_environment
from .report import Report

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_POLL_PERIOD = 0.1  # s
_TIME_TO_STOP = 5.0  # s


class _Child(NamedTuple):
    name: str
    process: 'subprocess.Popen[bytes]'
    output: Path
    log: Path

    def failure(self) -> CommandError:
        last_words = self.log.read_text(errors='replace').strip().rpartition('\n')[2]
        return CommandError(
            f'the {self.name} stopped with status {self.process.returncode}: '
            f'{last_words or "it gave no reason"}'
        )


def run_trip(parameters: Mapping[str, object]) -> Report:
    """Return once the AGV has arrived. However this ends, every process is stopped."""
    environment = private_environment()
    with (
        _signals_held() as signals,
        tempfile.TemporaryDirectory() as folder,
        _running('planner', 'ros.main', parameters, Path(folder), environment) as planner,
        _running(
            'follower', 'ros.follower.main', parameters, Path(folder), environment
        ) as follower,
        _running('AGV', 'ros.demo.agv', parameters, Path(folder), environment) as agv,
    ):
        while agv.process.poll() is None and not signals:
            for child in planner, follower:
                if child.process.poll() is not None:
                    raise child.failure()
            with contextlib.suppress(subprocess.TimeoutExpired):
                agv.process.wait(_POLL_PERIOD)
        lines = agv.output.read_text().splitlines()
        if agv.process.returncode or not lines:
            raise agv.failure()
        return Report(**json.loads(lines[-1]))


@contextlib.contextmanager
def _signals_held() -> Iterator[list[int]]:
    """Raise KeyboardInterrupt only at the end: raised inside Popen, it would lose the child."""
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in STOP_SIGNALS
    }
    try:
        yield received
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            raise KeyboardInterrupt


@contextlib.contextmanager
def _running(
    name: str,
    module: str,
    parameters: Mapping[str, object],
    folder: Path,
    environment: Mapping[str, str],
) -> Iterator[_Child]:
    params_file, output, log = (folder / f'{name}.{kind}' for kind in ('yaml', 'out', 'log'))
    params_file.write_text(yaml.safe_dump({'/**': {'ros__parameters': dict(parameters)}}))
    # Two demos may draw the same domain, so each keeps to a namespace too.
    remappings = [f'__ns:=/demo_{os.getpid()}', '/clock:=clock', '/tf:=tf', '/tf_static:=tf_static']
    command = [sys.executable, '-m', f'agv_turn_planner.{module}']
    command += ['--ros-args', '--disable-external-lib-logs', '--params-file', str(params_file)]
    command += [word for remapping in remappings for word in ('-r', remapping)]
    with output.open('w') as stdout, log.open('w') as stderr:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, env=environment
        )
    try:
        yield _Child(name, process, output, log)
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_TIME_TO_STOP)
        process.kill()
        process.wait()
