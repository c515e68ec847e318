"""Runs the planner, the follower and the simulated AGV as three processes for each trip."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import yaml

from ...common.console import CommandError
from .isolation import private_environment
from .report import Report

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_MODULES = {
    'attendant': 'ros.demo.attendant',
    'planner': 'ros.main',
    'follower': 'ros.follower.main',
    'AGV': 'ros.demo.agv',
}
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

    def report(self) -> Report:
        lines = self.output.read_text().splitlines()
        if self.process.returncode or not lines:
            raise self.failure()
        return Report(**json.loads(lines[-1]))


def run_trips(
    trips: Sequence[Mapping[str, object]], *, with_attendant: bool = False
) -> list[Report]:
    """Drive a trip with each set of parameters, all at once. However this ends, all is stopped."""
    with _signals_held() as signals, contextlib.ExitStack() as stack:
        children = []
        for number, parameters in enumerate(trips):
            folder = Path(stack.enter_context(TemporaryDirectory()))
            environment = private_environment()
            # Two trips may draw the same domain, so each keeps to a namespace too.
            namespace = f'/demo_{os.getpid()}_{number}'
            children += [
                stack.enter_context(_running(name, parameters, folder, namespace, environment))
                for name in _MODULES
                if with_attendant or name != 'attendant'
            ]
        agvs = [child for child in children if child.name == 'AGV']
        while any(agv.process.returncode is None for agv in agvs) and not signals:
            time.sleep(_POLL_PERIOD)
            for child in children:
                status = child.process.poll()
                if status or (status == 0 and child not in agvs):
                    raise child.failure()
        return [agv.report() for agv in agvs]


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
    parameters: Mapping[str, object],
    folder: Path,
    namespace: str,
    environment: Mapping[str, str],
) -> Iterator[_Child]:
    params_file, output, log = (folder / f'{name}.{kind}' for kind in ('yaml', 'out', 'log'))
    params_file.write_text(yaml.safe_dump({'/**': {'ros__parameters': dict(parameters)}}))
    remappings = [f'__ns:={namespace}', '/clock:=clock', '/tf:=tf', '/tf_static:=tf_static']
    command = [sys.executable, '-m', f'agv_turn_planner.{_MODULES[name]}']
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
