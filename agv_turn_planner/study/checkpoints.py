"""Takes a study to its end, and keeps what is done in a file from which it can resume."""

import hashlib
import json
import math
import os
import sys
import time
from contextlib import closing
from dataclasses import asdict
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from ..errors import SettingError
from .cases import Case, Protocol
from .measuring import Key, Tallies, Tally, measure
from .workers import in_order

PROGRESS_FILE = 'progress.json'

_SAVE_INTERVAL = 10.0  # s; the most that a crash loses, beside the batches in hand
_LOG_INTERVAL = 10.0  # s between reports of progress, when they do not go to a terminal
_WAY_OUT = 'choose another --out, or delete that folder'


class Progress(NamedTuple):
    """The tallies of the first `done` batches."""

    done: int
    tallies: Tallies

    def plus(self, batch: Tallies) -> 'Progress':
        """Return a new whole, so that an interruption cannot leave a batch half counted."""
        sums = {key: self.tallies.get(key, Tally()).plus(tally) for key, tally in batch.items()}
        return Progress(self.done + 1, self.tallies | sums)


class Study:
    """A protocol, and how far it has come in one folder."""

    def __init__(self, protocol: Protocol, folder: Path) -> None:
        """Claim the folder. Raises SettingError if it holds a study that this cannot continue."""
        self._protocol = protocol
        self._file = folder / PROGRESS_FILE
        self._settings = {**asdict(protocol), 'sizes': list(protocol.sizes)}
        self._code = _code_fingerprint()
        folder.mkdir(parents=True, exist_ok=True)
        self.progress = self._load() if self._file.exists() else Progress(0, {})
        self._save()

    def finish(self, jobs: int) -> Tallies:
        """Measure what is left. Batches add up in one order, however many jobs there are."""
        protocol, done = self._protocol, self.progress.done
        results = in_order(partial(measure, protocol), islice(protocol.batches(), done, None), jobs)
        saved_at = -math.inf
        try:
            bar = tqdm(
                total=protocol.batch_count,
                initial=done,
                unit='batch',
                smoothing=0.0,
                mininterval=0.1 if sys.stderr.isatty() else _LOG_INTERVAL,
            )
            with closing(results), bar:
                for tallies in results:
                    self.progress = self.progress.plus(tallies)
                    bar.update()
                    if time.monotonic() > saved_at + _SAVE_INTERVAL:
                        self._save()
                        saved_at = time.monotonic()
        finally:
            self._save()
        return self.progress.tallies

    def _load(self) -> Progress:
        try:
            saved = json.loads(self._file.read_text(encoding='utf-8'))
            settings = {name: saved['settings'][name] for name in self._settings}
            is_same_code = saved['code'] == self._code
            rows = saved['tallies'] if is_same_code else []
            tallies = {Key(Case(*key[0]), *key[1:]): Tally(*tally) for key, tally in rows}
            progress = Progress(int(saved['done']), tallies)
        except (ValueError, LookupError, TypeError):
            raise SettingError(f"{self._file} is not a study's progress; {_WAY_OUT}") from None
        if differences := [
            f'{name} {_shown(settings[name])}, not {_shown(value)}'
            for name, value in self._settings.items()
            if settings[name] != value
        ]:
            raise SettingError(
                f'{self._file.parent} holds a study with other settings '
                f'({"; ".join(differences)}); {_WAY_OUT}'
            )
        if not is_same_code:
            raise SettingError(
                f'{self._file.parent} holds a study by another version of the planner; {_WAY_OUT}'
            )
        return progress

    def _save(self) -> None:
        done, tallies = self.progress
        saved = {'settings': self._settings, 'code': self._code, 'done': done}
        draft = self._file.with_suffix(f'.{os.getpid()}.tmp')
        try:
            with draft.open('w', encoding='utf-8') as file:
                file.write(json.dumps({**saved, 'tallies': list(tallies.items())}))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._file)
        finally:
            draft.unlink(missing_ok=True)


def _code_fingerprint() -> str:
    """Any change to the core or the study may change the counts, with no new version number."""
    here = Path(__file__).parent
    sources = sorted([*here.glob('*.py'), *here.parent.glob('*.py')])
    return hashlib.sha256(b''.join(source.read_bytes() for source in sources)).hexdigest()


def _shown(setting: Any) -> str:
    if isinstance(setting, list):
        return ' '.join(map(str, setting))
    return 'all' if setting is None else str(setting)
