"""Waiting for a message inside a SimPy process."""

from collections import deque
from collections.abc import Callable
from typing import Any

import simpy

from .clock import Clock
from .message import Message


class _Callbacks(list[Any]):
    """An event's callbacks, which tell when a process starts to wait for the event."""

    def __init__(self, on_wait: Callable[[], None]) -> None:
        self._on_wait = on_wait

    def append(self, callback: Any) -> None:
        super().append(callback)
        self._on_wait()


class Mailbox:
    """Unread messages and the processes that wait for them.

    A wait takes a message only while a process is waiting on it. One that timed out, was
    interrupted or lost a race in `wait | other` therefore swallows nothing.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._unread: deque[Message] = deque()
        self._waits: deque[simpy.Event] = deque()

    def wait(self, timeout: float | None) -> simpy.Event:
        event = self._clock.event()
        event.callbacks = _Callbacks(lambda: self._attend(event))
        if timeout is not None:
            self._clock.call_at(self._clock.now + timeout, self._expire, event)
        return event

    def hand_over(self, message: Message) -> bool:
        """Give the message to the process that has waited longest, if there is one."""
        self._drop_abandoned()
        if not self._waits:
            return False
        self._waits.popleft().succeed(message)
        return True

    def keep(self, message: Message) -> None:
        self._unread.append(message)

    def _attend(self, event: simpy.Event) -> None:
        if event.triggered:
            return
        if self._unread:
            event.succeed(self._unread.popleft())
        else:
            self._drop_abandoned()
            self._waits.append(event)

    def _expire(self, event: simpy.Event) -> None:
        if not event.triggered:
            event.succeed(None)

    def _drop_abandoned(self) -> None:
        while self._waits and (self._waits[0].triggered or not self._waits[0].callbacks):
            self._waits.popleft()
