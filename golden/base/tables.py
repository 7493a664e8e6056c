"""Tables that say what each decoder has in one layer: its algorithm, its core, or its proofs."""

from collections.abc import Callable, Iterator
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from golden.base.errors import InputError

Entry = TypeVar("Entry")


class Table(Generic[Entry]):
    """Entries by the exact class of a spec.

    A subclass does not inherit its parent's entry, or a new decoder would silently get another's
    model or core. An entry may be given as "module:Class", so that it is loaded only when needed.
    """

    def __init__(self, what: str, name: str, entries: dict[type, str]) -> None:
        self._what, self._name = what, name
        self._entries: dict[type, Entry | str] = dict(entries)
        self._adapters: list[tuple[Callable[[Any], bool], str]] = []

    def adapt(self, applies: Callable[[Any], bool], adapter: str) -> None:
        """Wrap the entry of any spec to which it `applies` in `adapter`, a "module:Class"."""
        self._adapters.append((applies, adapter))

    def register(self, spec_class: type, entry: Entry | str) -> None:
        """Give the specs of exactly this class an entry."""
        self._entries[spec_class] = entry

    def remove(self, spec_class: type) -> None:
        self._entries.pop(spec_class, None)

    def __iter__(self) -> Iterator[type]:
        return iter(self._entries)

    def __contains__(self, spec_class: object) -> bool:
        return spec_class in self._entries

    def of(self, spec: Any) -> Entry:
        """Return the entry for a spec."""
        spec_class = type(spec)
        if spec_class not in self._entries:
            raise InputError(
                f"{spec.decoder} has no {self._what}; register an entry for "
                f"{spec_class.__name__} in {self._name}"
            )
        entry = self.of_class(spec_class)
        for applies, adapter in self._adapters:
            if applies(spec):
                entry = resolve_name(adapter)(entry)
        return entry

    def of_class(self, spec_class: type) -> Entry:
        """Return the entry for a class that is in the table."""
        entry = self._entries[spec_class]
        if isinstance(entry, str):
            loaded: Entry = resolve_name(entry)()
            entry = self._entries[spec_class] = loaded
        return entry
