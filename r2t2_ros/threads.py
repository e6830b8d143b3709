"""Working on several things at once. Kernels and OpenCV release the GIL, so threads suffice."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cache, partial
from itertools import chain
from typing import Generic, TypeVar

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


@contextmanager
def prefetched(
    sources: Sequence[Generator[_Item, None, None]], threads: int
) -> Iterator[Sequence[Iterator[_Item]]]:
    """Each source's items, of which the next is made ahead on `threads` threads.

    No item may be None. An error is raised in its place, and the sources are closed at the end.
    """
    with ExitStack() as stack:
        if (helpers := thread_count(threads) - 1) < 1:
            yield [stack.enter_context(closing(source)) for source in sources]
        else:
            ahead = stack.enter_context(closing(_Prefetcher(sources, _pool(helpers))))
            yield [ahead.items(index) for index in range(len(sources))]


class _Prefetcher(Generic[_Item]):
    """Rather than wait, the reader makes an item that no helper has begun.

    So every thread has work, whether making the items or using them is the slower.
    """

    def __init__(self, sources: Sequence[Generator[_Item, None, None]], pool: Executor) -> None:
        self._sources, self._pool = sources, pool
        self._coming = [self._pool.submit(next, source, None) for source in sources]

    def items(self, index: int) -> Iterator[_Item]:
        while (item := self._awaited(index)) is not None:
            self._coming[index] = self._pool.submit(next, self._sources[index], None)
            yield item

    def close(self) -> None:
        """Close each source, as soon as no thread is in it."""
        for source, coming in zip(self._sources, self._coming, strict=True):
            coming.cancel()
            coming.add_done_callback(partial(lambda source, _: source.close(), source))

    def _awaited(self, index: int) -> _Item | None:
        for other in chain(range(index, len(self._sources)), range(index)):
            if self._coming[index].done():
                break
            if self._coming[other].cancel():
                made: Future[_Item | None] = Future()
                self._coming[other] = made
                try:
                    made.set_result(next(self._sources[other], None))
                except Exception as error:
                    made.set_exception(error)
        return self._coming[index].result()
