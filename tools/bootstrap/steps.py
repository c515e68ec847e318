"""Runs the steps of a set-up: each once, again when its inputs change, and with progress shown."""

from __future__ import annotations

import fcntl
import hashlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tools.bootstrap import SetupError
from tools.bootstrap.environment import Environment

_SECONDS_PER_DOT = 2.0


@dataclass(frozen=True)
class Step:
    """One part of a set-up. Its action must be safe to run again after an interruption.

    Attributes:
        name: Names the step's record on disk.
        title: What the user sees while it runs.
        action: Does the work.
        inputs: The text, files and folders that the result depends on.
        needs: Checks that each return what the machine lacks for this step, if anything.
        resets: Whether the action wipes out the work of all the other steps.
    """

    name: str
    title: str
    action: Callable[[], None]
    inputs: Sequence[str | Path] = ()
    needs: Sequence[Callable[[], str | None]] = ()
    resets: bool = False

    def fingerprint(self) -> str:
        """Return a digest of the inputs as they are now."""
        digest = hashlib.sha256()
        for item in self.inputs:
            digest.update(f'{item}\0'.encode())
            if isinstance(item, Path):
                for path in sorted([item, *item.rglob('*')]):
                    if path.is_file() and '__pycache__' not in path.parts:
                        digest.update(f'{path}\0'.encode() + path.read_bytes())
        return digest.hexdigest()


def run(environment: Environment, steps: Sequence[Step]) -> None:
    """Run the steps that are out of date. If there are none, print and write nothing."""
    pending = _pending(environment, steps)
    if not pending:
        return
    _check_needs(pending)
    environment.state.mkdir(parents=True, exist_ok=True)
    (environment.prefix / 'COLCON_IGNORE').touch()
    with _locked(environment):
        # Whoever held the lock may have done the work.
        pending = _pending(environment, steps)
        for step in pending:
            _record(environment, step).unlink(missing_ok=True)
        for number, step in enumerate(pending, start=1):
            # Taken first, so that a file which is edited meanwhile counts as changed.
            fingerprint = step.fingerprint()
            with progress(f'[{number}/{len(pending)}] {step.title}'):
                step.action()
            _record(environment, step).write_text(fingerprint)


def _record(environment: Environment, step: Step) -> Path:
    return environment.state / f'{step.name}.done'


def _pending(environment: Environment, steps: Sequence[Step]) -> list[Step]:
    pending = [step for step in steps if not _is_done(environment, step)]
    return list(steps) if any(step.resets for step in pending) else pending


def _is_done(environment: Environment, step: Step) -> bool:
    try:
        return _record(environment, step).read_text() == step.fingerprint()
    except FileNotFoundError:
        return False


def _check_needs(steps: Sequence[Step]) -> None:
    problems = [problem for step in steps for need in step.needs if (problem := need())]
    if problems:
        raise SetupError('\n  - '.join(['this machine is not ready:', *problems]))


@contextmanager
def _locked(environment: Environment) -> Iterator[None]:
    with (environment.state / 'lock').open('w') as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f'Waiting for another set-up of {environment.prefix.name}', flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def progress(title: str) -> Iterator[None]:
    """Print the title, a dot now and then while the block runs, and the time that it took."""
    finished = threading.Event()

    def print_dots() -> None:
        while not finished.wait(_SECONDS_PER_DOT):
            print('.', end='', flush=True)

    print(f'{title} .', end='', flush=True)
    started = time.monotonic()
    dots = threading.Thread(target=print_dots, daemon=True)
    dots.start()
    try:
        yield
    finally:
        finished.set()
        dots.join()
        print(f' {time.monotonic() - started:.0f} s', flush=True)
