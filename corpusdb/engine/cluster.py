"""The executor for a dask.distributed cluster whose workers share the driver's file system."""

import pickle
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

from corpusdb import __version__
from corpusdb.engine.executors import Advance, Cancelled, reporting
from corpusdb.errors import CorpusdbError, UsageError

T = TypeVar("T")
R = TypeVar("R")
RETRIES = 2  # for a task that raises; the scheduler itself reruns those of a dead worker
CONNECT_SECONDS = 15
POLL_SECONDS = 0.05


class Cluster:
    """Runs tasks on a Dask cluster. It connects on first use, so a run with nothing new needs no cluster."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        self.address = address
        self.say = say

    @cached_property
    def client(self) -> Any:
        """The connection to the scheduler, once it has a worker."""
        try:
            from distributed import Client
        except ImportError:
            raise UsageError("--scheduler needs Dask. Install it with: pip install 'corpusdb[cluster]'") from None
        try:
            client = Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CorpusdbError(
                f"no Dask scheduler at {self.address} ({error}). Start one, or check the address."
            ) from None
        if not client.nthreads():
            self.say(f"waiting for a worker to join {self.address}")
            client.wait_for_workers(1)
        return client

    @property
    def workers(self) -> int:
        return max(1, sum(self.client.nthreads().values()))

    def map(self, function: Callable[[T], R], tasks: Sequence[T], sizes: Sequence[int], advance: Advance) -> list[R]:
        """The results in order. After the first error, it waits until the other tasks have stopped."""
        client = self.client
        from distributed import KilledWorker, as_completed

        # The function, which may hold a vocabulary, is sent once. As a task's result it survives its worker's death,
        # which scattered data would not. Pickling keeps Dask from searching the arguments for tasks of its own.
        shared = client.submit(bytes, pickle.dumps(function), pure=False)
        futures = [
            client.submit(_run, __version__, shared, pickle.dumps(task), pure=False, retries=RETRIES) for task in tasks
        ]
        numbers = {future.key: number for number, future in enumerate(futures)}
        results = {}
        try:
            for future in as_completed(futures, loop=client.loop):
                number = numbers[future.key]
                result = future.result()
                results[number] = result
                if isinstance(result, CorpusdbError):
                    raise result
                advance(sizes[number])
                future.release()
        except (CorpusdbError, OSError):
            raise
        except KilledWorker:
            raise CorpusdbError("one task killed several workers in turn. Allow each thread 1 GB, and rerun.") from None
        except Exception as error:
            raise CorpusdbError(
                f"the cluster at {self.address} failed ({type(error).__name__}: {error}). Check that it is up and that "
                "its workers have corpusdb installed, then rerun; finished shards are kept."
            ) from None
        finally:
            if len(results) < len(tasks):
                self._stop(futures)
        return [results[number] for number in range(len(tasks))]

    def _stop(self, futures: list[Any]) -> None:
        """Cancel the tasks, and wait for them. Dask cannot stop a running one; each stops itself at a heartbeat."""
        keys = {future.key for future in futures}
        with suppress(Exception):  # a cluster that cannot be reached cannot be waited for
            self.client.cancel(futures)
            while any(self.client.run(_is_running_any, keys).values()):
                time.sleep(POLL_SECONDS)

    def close(self) -> None:
        if "client" in self.__dict__:
            self.client.close()


def _is_running_any(keys: set[str], dask_worker: Any) -> bool:
    tasks = dask_worker.state.tasks
    return any(key in tasks and tasks[key].state not in ("memory", "error", "released") for key in keys)


def _stop_if_cancelled(_: float) -> None:
    """A task's heartbeat on a worker. The scheduler also cancels the tasks of a driver that has died."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise Cancelled


def _run(version: str, function: bytes, task: bytes) -> Any:
    """Run a task on a worker. Bad input is returned rather than raised, since trying again would not help."""
    if version != __version__:
        return CorpusdbError(f"a worker has corpusdb {__version__}, and the driver {version}. Install the same on all.")
    try:
        with reporting(_stop_if_cancelled):
            return pickle.loads(function)(pickle.loads(task))
    except CorpusdbError as error:
        return error
    except Cancelled:
        return CorpusdbError("the cluster cancelled a task. Rerun the job; finished shards are kept.")
