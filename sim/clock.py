"""SimPy's environment, with two cheap kinds of event in its queue: timers and messages.

Entries keep SimPy's form, (time, priority, ticket, event), and so its order. Messages that fall
due together with nothing scheduled between them share one entry, a batch.
"""

import math
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import Any, Protocol

import simpy
from simpy.events import NORMAL, EventPriority

from .errors import InputError
from .message import Message


class Timer:
    """A call that is waiting for its time."""

    __slots__ = ("arguments", "callback")

    def __init__(self, callback: Callable[..., object], arguments: tuple[Any, ...]) -> None:
        self.callback: Callable[..., object] | None = callback
        self.arguments = arguments

    def cancel(self) -> None:
        self.callback = None


class InnerLoop(Protocol):
    """Compiled code that keeps events of its own, and runs them between SimPy's.

    It numbers them from `Clock.tickets`, so ties in time resolve as if SimPy held them all.
    """

    def run_before(self, time: float, ticket: int) -> None:
        """Run every event that comes before (time, ticket)."""


class Clock(simpy.Environment):
    _queue: list[Any]

    def __init__(self) -> None:
        super().__init__(0.0)
        self.tickets = 0
        self.inner_loop: InnerLoop | None = None
        self.stopped = False
        self.batches: dict[float, list[Message]] = {}  # those that may still grow, by due time
        self._undelivered: Iterator[Message] = iter(())
        self._batch_ticket = 0

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0
    ) -> None:
        if not delay >= 0:
            raise InputError(f"a delay must be 0 or more, not {delay}")
        if priority < NORMAL:
            self._interrupt_batch()
        self._push(self._now + delay, priority, event)

    def call_at(self, time: float, callback: Callable[..., object], *arguments: Any) -> Timer:
        if not time >= self._now:
            raise InputError(f"cannot set a timer for time {time} at time {self._now}")
        timer = Timer(callback, arguments)
        self._push(time, NORMAL, timer)
        return timer

    def post(self, time: float, message: Message) -> None:
        if time in self.batches:
            self.batches[time].append(message)
        else:
            self.batches[time] = batch = [message]
            self.tickets = ticket = self.tickets + 1
            heappush(self._queue, (time, NORMAL, ticket, batch))

    def skip_tickets(self, last: int) -> None:
        """Note that the inner loop has used the tickets up to `last`."""
        self.tickets = last
        self.batches.clear()

    def stop(self, time: float | None = None) -> None:
        """End `advance` after the present event. An inner loop gives the time it has reached."""
        self.stopped = True
        self._interrupt_batch()
        if time is not None:
            self._now = time

    def advance(self, until: float) -> None:
        """Run all events before `until`, and move there unless stopped."""
        self._run_queue(until)
        if until < math.inf and not self.stopped:
            if self.inner_loop is not None:
                self.inner_loop.run_before(until, 0)
            if not self.stopped:
                self._now = until

    def look_at(self, time: float, look: Callable[[], None], even_if_idle: bool) -> bool:
        """Run the events before `time`, and call `look` as if it were then.

        False if the run was stopped first, or has no event left.
        """
        self._run_queue(time)
        if self.stopped or not (even_if_idle or self.peek() < math.inf):
            return False
        last_event = self._now
        self.advance(time)
        if not self.stopped:
            look()
            self._now = last_event
        return not self.stopped

    def step(self) -> None:
        queue = self._queue
        if self.inner_loop is not None and queue:
            time, priority, ticket, _ = queue[0]
            self.inner_loop.run_before(time, ticket if priority >= NORMAL else 0)
            if self.stopped:
                return
        kind = type(queue[0][3]) if queue else None
        if kind is list:
            self._now, _, self._batch_ticket, batch = heappop(queue)
            self.batches.pop(self._now, None)
            self._undelivered = messages = iter(batch)
            try:
                for message in messages:
                    recipient = message.recipient
                    if recipient._plain_delivery:
                        recipient.receive(message)
                    else:
                        recipient._deliver(message)
            except BaseException:
                self._interrupt_batch()
                raise
        elif kind is Timer:
            time, _, _, timer = heappop(queue)
            if timer.callback is not None:
                self._now = time
                timer.callback(*timer.arguments)
        else:
            super().step()

    def _run_queue(self, until: float) -> None:
        queue, step = self._queue, self.step
        self.stopped = False
        while queue and queue[0][0] < until and not self.stopped:
            step()

    def _push(self, time: float, priority: EventPriority, event: object) -> None:
        self.batches.pop(time, None)  # a later message must not overtake this event
        self.tickets += 1
        heappush(self._queue, (time, priority, self.tickets, event))

    def _interrupt_batch(self) -> None:
        """Put the rest of the batch that is being delivered back in its place in the queue."""
        if rest := list(self._undelivered):
            heappush(self._queue, (self._now, NORMAL, self._batch_ticket, rest))
