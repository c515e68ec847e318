"""A ROS parameter file: what it gives a node, and how a launch file overrides that."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import yaml

_VALUES = 'ros__parameters'
_WILDCARDS = {'**': '(/[^/]+)*', '*': '/[^/]+'}

Parameters = dict[str, Any]


class LaunchError(Exception):
    """The launch arguments or the parameter file cannot work. The message says what to change."""


@dataclass(frozen=True)
class ParameterSections:
    """The file's sections, each under its node's name or a pattern such as `/**`."""

    path: Path
    sections: dict[str, Parameters]

    @classmethod
    def read(cls, file: str | Path) -> 'ParameterSections':
        """Raises LaunchError. launch_ros would skip a missing file, and the speeds with it."""
        path = Path(file).expanduser().resolve()
        try:
            document = yaml.safe_load(path.read_bytes())
        except OSError as error:
            raise LaunchError(f'params_file {path}: {error.strerror}') from None
        except yaml.YAMLError as error:
            raise LaunchError(f'params_file {path} is not YAML: {error}') from None
        sections = dict(_sections(document, ''))
        if not sections:
            raise LaunchError(f'params_file {path} has no node with {_VALUES} under it')
        return cls(path, sections)

    def substituted(self, substitute: Callable[[str], str]) -> 'ParameterSections':
        """Fill in a launch's substitutions, such as `$(env NAME)`, in the text of the values."""
        document = yaml.safe_load(substitute(self._text()))
        return ParameterSections(self.path, dict(_sections(document, '')))

    def in_namespace(self, namespace: str) -> 'ParameterSections':
        """Move the sections into a namespace, as Nav2's launch files do."""
        return ParameterSections(
            self.path,
            {
                f'{namespace}/{name.lstrip("/")}' if namespace else name: values
                for name, values in self.sections.items()
            },
        )

    def of(self, node: str) -> Parameters:
        """Return a node's parameters by their dotted names. Later sections win, as in ROS."""
        return {
            name: value
            for pattern, values in self.sections.items()
            if _matches(pattern, node)
            for name, value in _dotted(values, '')
        }

    def overridden(self, values: Parameters) -> 'ParameterSections':
        """Return a second file for one process, whose values win over all of this one's.

        ROS merges files section by section, and only then goes through the sections that match
        a node. So a later file wins only if it has the values in every section of the first.
        """
        return ParameterSections(self.path, {name: {**values} for name in ('/**', *self.sections)})

    def write(self) -> str:
        """Write a temporary file, and return its path."""
        with NamedTemporaryFile('wb', prefix='launch_params_', delete=False) as file:
            file.write(self._text().encode())
        return file.name

    def _text(self) -> str:
        document = {name: {_VALUES: values} for name, values in self.sections.items()}
        # No escapes, since substitution would take their backslashes away.
        return yaml.dump(
            document, Dumper=_Dumper, sort_keys=False, width=sys.maxsize, allow_unicode=True
        )


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True  # ROS cannot read them


def _sections(tree: object, name: str) -> Iterator[tuple[str, Parameters]]:
    """Names may be nested: `local_costmap: {local_costmap: ...}` is one node in a namespace."""
    for key, value in tree.items() if isinstance(tree, dict) else ():
        if key != _VALUES:
            yield from _sections(value, f'{name.rstrip("/")}/{key}' if name else str(key))
        elif name and isinstance(value, dict):
            yield name, value


def _matches(pattern: str, node: str) -> bool:
    parts = (_WILDCARDS.get(part, f'/{re.escape(part)}') for part in pattern.split('/') if part)
    return bool(re.fullmatch(''.join(parts), re.sub('/+', '/', f'/{node}')))


def _dotted(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _dotted(value, f'{prefix}{key}.')
        else:
            yield f'{prefix}{key}', value
