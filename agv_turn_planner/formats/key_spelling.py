"""Which keys are the same but for their spelling, and which unknown ones may matter.

The answers are cached, since thousands of entries have the same keys.
"""

import re
from difflib import get_close_matches
from functools import lru_cache

_TYPO_LIKENESS = 0.85
# What tools and people call limits and rules: stems anywhere in a key, and short words whole.
_RULE_STEMS = re.compile(
    'speed|veloc|accel|limit|restrict|constrain|allowed|forbid|prohibit|orient|direction|rotat|'
    'pivot|oneway|twoway|bothway|reverse|backward|traveltime|timetaken|duration|penalty|trajector'
)
_RULE_WORDS = {
    *('max', 'maximum', 'vmax', 'vel', 'slow', 'cost', 'delay', 'wait'),
    *('turn', 'turns', 'turning', 'heading', 'directed', 'undirected', 'bidir', 'curve', 'curved'),
    *('closed', 'blocked', 'disabled', 'enabled', 'loaded', 'unloaded'),
}
_DOOR_WORD = re.compile('(is|has)?(door|lift|elevator)')


@lru_cache(maxsize=1024)
def fold_key(key: str) -> str:
    """Return one spelling for max_speed, maxSpeed and 'Max Speed'."""
    return re.sub(r'(?<=\w)[-_ ]', '', key.strip()).lower()


class KeyIndex(dict[str, str | None]):
    """A mapping's keys by any spelling: `index[name]` is the key as typed, or None."""

    def __init__(self, keys: tuple[str, ...]) -> None:
        self._by_folded = {fold_key(key): key for key in reversed(keys)}
        self._among: dict[tuple[str, ...], list[str]] = {}
        self.respelt = [key for key in keys if self._by_folded[fold_key(key)] != key]

    def __missing__(self, name: str) -> str | None:
        key = self[name] = self._by_folded.get(fold_key(name))
        return key

    def among(self, names: tuple[str, ...]) -> list[str]:
        """Return those of the names that are keys."""
        if names not in self._among:
            self._among[names] = [name for name in names if self[name] is not None]
        return self._among[names]


index_keys = lru_cache(maxsize=256)(KeyIndex)


@lru_cache(maxsize=256)
def unknown_keys(keys: tuple[str, ...], known: tuple[str, ...], typos_only: bool) -> list[str]:
    """Return the keys that are not known, or only those that are very like a known one."""
    folded = set(map(fold_key, known))
    unknown = [key for key in keys if fold_key(key) not in folded]
    if typos_only:
        return [
            key for key in unknown if get_close_matches(fold_key(key), folded, 1, _TYPO_LIKENESS)
        ]
    return unknown


@lru_cache(maxsize=256)
def unknown_rules(keys: tuple[str, ...], known: tuple[str, ...]) -> list[str]:
    """Return the unknown keys, typos aside, that sound like a limit or a rule.

    >>> unknown_rules(('maxVel', 'maxSped', 'one_way', 'colour', 'return_code'), ('maxSpeed',))
    ['maxVel', 'one_way']
    """
    typos = set(unknown_keys(keys, known, True))
    others = (key for key in unknown_keys(keys, known, False) if key not in typos)
    return [key for key in others if _sounds_like_a_rule(key) and not key.startswith('x-')]


def _sounds_like_a_rule(key: str) -> bool:
    return bool(_RULE_STEMS.search(fold_key(key))) or not _RULE_WORDS.isdisjoint(_words(key))


@lru_cache(maxsize=1024)
def speaks_of_a_door(key: str) -> bool:
    """Tell whether a key is about a door or a lift, at which an AGV would have to wait."""
    return any(map(_DOOR_WORD.match, _words(key))) and not key.startswith('x-')


def _words(key: str) -> list[str]:
    return [word.lower() for word in re.findall('[A-Z]?[a-z]+|[A-Z]+(?![a-z])', key)]
