"""Workers on an existing Dask cluster."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future
from typing import cast

from terrabound.studies.batches import Answer, WorkerLostError, solve_batch_on_one_thread
from terrabound.studies.outcomes import Changes, Study
from terrabound_mechanisms import __version__
from terrabound_mechanisms.errors import AnalysisError, InputError, TerraboundError

_RECOUNT_SECONDS = 5.0


class Cluster:
    """A connection to a scheduler, which itself gives a lost worker's batches to the others."""

    def __init__(self, address: str) -> None:
        if not address.strip():
            raise InputError.at("--scheduler", "needs an address, such as tcp://HOST:8786", address)
        try:
            from distributed import Client
        except ImportError as error:
            raise AnalysisError("--scheduler needs Dask, the extra `cluster`. Run: pip install distributed") from error
        try:
            self._client = Client(address, set_as_default=False)
        except ValueError as error:
            raise InputError.at("--scheduler", f"is not an address like tcp://HOST:8786 ({error})", address) from None
        except (OSError, RuntimeError) as error:
            raise AnalysisError(f"No Dask scheduler answers at {address}: {error}") from error
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted = self._count(), time.monotonic()
        if not self._threads:
            logging.getLogger("terrabound").warning("The scheduler has no workers yet. The work starts when one joins.")

    @property
    def size(self) -> int:
        """How many batches the cluster can work on at once. Workers come and go."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._threads, self._counted = self._count(), time.monotonic()
        return max(self._threads, 1)

    def submit(self, study: Study, batch: Sequence[Changes]) -> Future[Answer]:
        """Queue a batch."""
        try:
            return cast(Future[Answer], self._executor.submit(solve_batch_on_one_thread, study, batch, __version__))
        except Exception as error:
            raise _failure(error) from error

    def answer(self, future: Future[Answer]) -> Answer:
        """Return the answer of a finished batch."""
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise WorkerLostError("Several workers in turn died on this case.") from error
        except TerraboundError:
            raise
        except Exception as error:
            raise _failure(error) from error

    def close(self) -> None:
        """Withdraw the unfinished batches. The cluster goes on running."""
        self._client.close()

    def _count(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception as error:
            raise _failure(error) from error


def _failure(error: Exception) -> AnalysisError:
    return AnalysisError(
        f"The cluster failed: {type(error).__name__} {error}. Check that the scheduler runs, and that it and every "
        "worker have this version of Terrabound. A sweep resumes when the same command is run again."
    )
