"""Working on several things at once. Kernels and OpenCV release the GIL, so threads suffice."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def thread_count(asked: int) -> int:
    """What `run.threads` means here: 0 is one per core that this process may use."""
    if asked:
        return asked
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(workers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(workers, thread_name_prefix="r2t2")


def parallel_map(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> list[_Result]:
    """`function` of each item, in order, on `threads` threads including the caller's."""
    todo = list(items)
    helpers = min(thread_count(threads), len(todo)) - 1
    if helpers < 1:
        return [function(item) for item in todo]
    queue, results = iter(list(enumerate(todo))), {}

    def work() -> None:
        for index, item in queue:
            results[index] = function(item)

    started = [_pool(thread_count(threads) - 1).submit(work) for _ in range(helpers)]
    try:
        work()
    finally:
        for helper in started:
            if not helper.cancel():  # One that never got a core has nothing left to do.
                helper.result()
    return [results[index] for index in range(len(todo))]


def prefetched(items: Generator[_Item, None, None], ahead: int) -> Generator[_Item, None, None]:
    """The same items, none of which may be None, made on another thread before they are needed."""
    with closing(items), ThreadPoolExecutor(1) as worker:
        coming = deque(worker.submit(next, items, None) for _ in range(ahead))
        while (item := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, items, None))
            yield item
