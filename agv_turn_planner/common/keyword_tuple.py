"""A named tuple with more fields, given by keyword, that do not count when it is unpacked.

Programs unpack `Vertex` and `Edge`, so those can never grow longer.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar

_Self = TypeVar('_Self', bound='KeywordFields')


class KeywordFields:
    """Comes before a NamedTuple among a class's bases. Class attributes give the defaults."""

    _fields: ClassVar[tuple[str, ...]]
    keywords: Mapping[str, Any] = MappingProxyType({})  # the fields that differ from their defaults

    def _keep(self, **fields: object) -> None:
        kind = type(self)
        if given := {key: value for key, value in fields.items() if value != getattr(kind, key)}:
            self.__dict__.update(given, keywords=given)

    def _replace(self: _Self, /, **changes: Any) -> _Self:
        values = dict(zip(self._fields, self, strict=True), **self.keywords)  # type: ignore[call-overload]
        return type(self)(**values | changes)

    __replace__ = _replace

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f'a {type(self).__name__} never changes; use _replace')

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, tuple) and super().__eq__(other)
        return same and self.keywords == getattr(other, 'keywords', {})

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        fields = {name: getattr(self, name) for name in (*self._fields, *self.keywords)}
        return f'{type(self).__name__}({", ".join(f"{k}={v!r}" for k, v in fields.items())})'
