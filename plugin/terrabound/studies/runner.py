"""Solving many variants: here, on all cores, or on a cluster, with only a few of them in memory at a time."""

from __future__ import annotations

import itertools
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from threadpoolctl import threadpool_limits

from terrabound.studies import limits
from terrabound.studies.batches import Answer, WorkerLostError
from terrabound.studies.outcomes import Changes, Outcome, Study
from terrabound_mechanisms.errors import InputError

Progress = Callable[[int, int], None]
"""Told how many variants are done, and how many there are."""

Job = tuple[int, Changes]

_BATCH_SECONDS = 0.1  # long enough to hide the cost of sending, short enough that a kill loses little
_LARGEST_BATCH = 200
_TRIAL_SECONDS = 0.3
_WORTH_WORKERS_SECONDS = 4.0  # a worker takes about a second to start


class Pool(Protocol):
    """Workers that take batches."""

    @property
    def size(self) -> int: ...
    def submit(self, study: Study, batch: Sequence[Changes]) -> Future[Answer]: ...
    def answer(self, future: Future[Answer]) -> Answer: ...
    def close(self) -> None: ...


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runner:
    """Solves variants of one study inside a `with` block.

    Without `workers` or `scheduler` it takes all cores, unless the work would be over before they had started.
    """

    def __init__(self, study: Study, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and not 1 <= workers <= limits.WORKERS:
            raise InputError.at("--workers", f"must be from 1 to {limits.WORKERS}", workers)
        if workers is not None and scheduler is not None:
            raise InputError.at("--workers", "counts local processes, so it cannot go with --scheduler", workers)
        self._study, self._workers, self._scheduler = study, workers, scheduler
        self._pool: Pool | None = None
        self._solved, self._seconds = 0, 0.0

    def __enter__(self) -> Runner:
        # One thread everywhere, so that the last digits do not depend on where a variant was solved.
        self._threads = threadpool_limits(1)
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.restore_original_limits()
        if self._pool is not None:
            self._pool.close()

    def outcomes(self, jobs: Iterable[Job], count: int) -> Iterator[tuple[int, Outcome]]:
        """Yield the number and the outcome of each of `count` jobs once, in the order in which they finish."""
        waiting = iter(jobs)
        for number, changes in waiting:
            self._pool = self._pool or self._pool_for(count)
            if self._pool is not None:
                yield from self._pooled(self._pool, itertools.chain([(number, changes)], waiting), count)
                return
            start = time.perf_counter()
            outcome = self._study.outcome(changes)
            self._solved, self._seconds, count = (
                self._solved + 1,
                self._seconds + time.perf_counter() - start,
                count - 1,
            )
            yield number, outcome

    def _pool_for(self, left: int) -> Pool | None:
        if self._scheduler is not None:
            from terrabound.studies.cluster import Cluster

            return Cluster(self._scheduler)
        lengthy = self._seconds > _TRIAL_SECONDS and left * self._seconds > _WORTH_WORKERS_SECONDS * self._solved
        if left < 2 or not (self._workers or self._study.bounds or lengthy):
            return None
        size = min(self._workers or cores(), left)
        if size < 2:
            return None
        from terrabound.studies.processes import Processes

        return Processes(size)

    def _pooled(self, pool: Pool, jobs: Iterator[Job], left: int) -> Iterator[tuple[int, Outcome]]:
        running: dict[Future[Answer], tuple[list[Job], bool]] = {}
        suspects: deque[Job] = deque()  # were in a worker that died, and get one more try, each alone
        length = 1
        while True:
            while len(running) < 2 * pool.size:
                again = bool(suspects)
                share = max(1, min(length, left // (4 * pool.size)))  # shorter near the end, so all finish together
                batch = [suspects.popleft()] if again else list(itertools.islice(jobs, share))
                if not batch:
                    break
                running[pool.submit(self._study, [changes for _, changes in batch])] = batch, again
            if not running:
                return
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done | _cancelled(running):
                batch, again = running.pop(future)
                try:
                    outcomes, seconds = pool.answer(future)
                except WorkerLostError as loss:
                    if not again:
                        suspects.extend(batch)
                        continue
                    outcomes, seconds = [Outcome(error=str(loss))], _BATCH_SECONDS
                length = min(int(_BATCH_SECONDS * len(batch) / max(seconds, 1e-6)), 4 * len(batch), _LARGEST_BATCH)
                left -= len(batch)
                yield from zip((number for number, _ in batch), outcomes, strict=True)


def _cancelled(futures: Iterable[Future[Answer]]) -> set[Future[Answer]]:
    # `wait` overlooks a future that is cancelled from outside, as Dask's are when the scheduler goes.
    return {future for future in futures if future.cancelled()}
