"""Counting requests in memory, so that counting goes on whatever else is down."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

MAX_REMEMBERED = 50_000

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """A mapping that forgets its oldest entry when it is full."""

    def __init__(self, size: int = MAX_REMEMBERED) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: OrderedDict[Hashable, Value] = OrderedDict()

    def get(self, key: Hashable) -> Value | None:
        return self._values.get(key)

    def put(self, key: Hashable, value: Value) -> None:
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            if len(self._values) > self._size:
                self._values.popitem(last=False)

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._values.pop(key, None)


class Allowance:
    """A token bucket for each sender: a minute's requests at once, then at an even pace."""

    def __init__(self, per_minute: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.per_minute, self._clock, self._lock = per_minute, clock, threading.Lock()
        self._buckets: Recent[tuple[float, float]] = Recent()

    def spend(self, sender: Hashable) -> int:
        """Count a request and return 0, or else the seconds that its sender must wait."""
        per_second = self.per_minute / 60
        with self._lock:
            now = self._clock()
            left, then = self._buckets.get(sender) or (self.per_minute, now)
            left = min(self.per_minute, left + (now - then) * per_second)
            allowed = left >= 1
            self._buckets.put(sender, (left - allowed, now))
        return 0 if allowed else math.ceil((1 - left) / per_second)
