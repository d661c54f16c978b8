"""Threads that take turns on simulated time, so that waits cost nothing and a run repeats."""

import math
import threading
from collections import deque
from concurrent.futures import Future

HUNG = 120  # real seconds; only a thread that never gives its turn up takes this long


class Killed(BaseException):
    """Unwinds a thread of a process that is dead."""


class _Actor:
    def __init__(self):
        self.turn = threading.Lock()
        self.turn.acquire()
        self.wakes_at, self.is_ready, self.is_done = -math.inf, None, False


class Scheduler:
    """Only one thread runs at a time. Time passes when all of them wait."""

    def __init__(self):
        self.now = 0.0
        self.is_killing = False
        self._own = self._running = _Actor()
        self._actors = [self._own]

    def wait(self, until=math.inf, is_ready=None):
        """Until that time, or until `is_ready()`."""
        me = self._running
        self.die_if_killed()
        me.wakes_at, me.is_ready = until, is_ready
        if (other := self._next()) is not me:
            other.turn.release()
            assert me.turn.acquire(timeout=HUNG if me is self._own else -1), "a thread spins"
            self.die_if_killed()

    def sleep(self, seconds):
        self.wait(self.now + seconds)

    def die_if_killed(self):
        if self.is_killing and self._running is not self._own:
            raise Killed

    def spawn(self, work):
        def live():
            actor.turn.acquire()
            try:
                work()
            except Killed:
                pass
            finally:
                actor.is_done = True
                self._actors.remove(actor)
                self._next().turn.release()

        actor = _Actor()
        self._actors.insert(-1, actor)  # The caller's own thread comes last at any instant.
        threading.Thread(target=live, daemon=True).start()
        return actor

    def kill(self):
        """End every thread but the caller's. Each dies where it waits, and at any further step."""
        self.is_killing = True
        for actor in self._actors:
            actor.wakes_at = -math.inf
        self.wait(is_ready=lambda: len(self._actors) == 1)
        self.is_killing = False

    def _next(self):
        while True:
            for actor in self._actors:
                if actor.wakes_at <= self.now or (actor.is_ready and actor.is_ready()):
                    self._running = actor
                    return actor
            self.now = min(actor.wakes_at for actor in self._actors)
            assert self.now < math.inf, "every thread waits for another"


class Thread:
    """In place of `threading.Thread`."""

    def __init__(self, scheduler, target, args=(), **_):
        self._scheduler, self._work = scheduler, lambda: target(*args)

    def start(self):
        self._actor = self._scheduler.spawn(self._work)

    def is_alive(self):
        return not self._actor.is_done

    def join(self, timeout=None):
        self._scheduler.wait(is_ready=lambda: self._actor.is_done)


class _Future(Future):
    def __init__(self, scheduler):
        super().__init__()
        self._scheduler, self._is_over = scheduler, False

    def done(self):
        return self._is_over

    def result(self, timeout=None):
        if not self._is_over:
            self._scheduler.wait(is_ready=self.done)
        return super().result()


class Executor:
    """In place of a `ThreadPoolExecutor` with one worker."""

    def __init__(self, scheduler, on_done):
        self._scheduler, self._on_done, self._jobs = scheduler, on_done, deque()
        self._worker = Thread(scheduler, self._work)
        self._worker.start()

    def submit(self, work, *arguments):
        self._jobs.append((future := _Future(self._scheduler), work, arguments))
        return future

    def shutdown(self):
        self._jobs.append(None)
        self._worker.join()

    def _work(self):
        while True:
            if not self._jobs:
                self._scheduler.wait(is_ready=self._jobs.__len__)
            if (job := self._jobs.popleft()) is None:
                return
            future, work, arguments = job
            self._scheduler.die_if_killed()
            try:
                future.set_result(work(*arguments))
            except Exception as error:
                future.set_exception(error)
            future._is_over = True
            self._on_done()
