"""Recent results in memory, within a bound."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

T = TypeVar("T")

_LEAST_BYTES = 50_000


class Memory:
    """Keys are paths in a data set's folder, so that deleting it can take them along."""

    def __init__(self, max_bytes: int) -> None:
        self._entries: LRUCache[Path, tuple[Any, int]] = LRUCache(max_bytes, lambda e: e[1])
        self._lock = threading.Lock()
        self._making: WeakValueDictionary[Path, Any] = WeakValueDictionary()

    def get(self, key: Path, make: Callable[[], T], size: Callable[[T], int] = lambda _: 0) -> T:
        """Requests that ask at once wait for one `make`."""
        with self._lock:
            turn = self._making.setdefault(key, threading.RLock())
        with turn:
            with self._lock:
                if key in self._entries:
                    return self._entries[key][0]
            value = make()
            weight = max(_LEAST_BYTES, size(value))
            with self._lock:
                if weight <= self._entries.maxsize:
                    self._entries[key] = (value, weight)
            return value

    def forget(self, folder: Path) -> None:
        with self._lock:
            for key in [key for key in self._entries if key.is_relative_to(folder)]:
                del self._entries[key]
