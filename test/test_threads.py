"""Work on other threads."""

import threading

import pytest

from r2t2_ros.threads import prefetched


def counting(name, made, closed=None):
    try:
        for number in range(100):
            made.append((name, number))
            yield number
    finally:
        if closed:
            closed.release()


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_prefetching_keeps_each_order_and_raises_an_error_in_its_place(threads):
    def failing():
        yield from range(5)
        raise OSError("unreadable")

    with prefetched([counting("sound", []), failing()], threads) as (sound, broken):
        assert [(next(sound), next(broken)) for _ in range(5)] == [(n, n) for n in range(5)]
        assert list(sound) == list(range(5, 100))
        with pytest.raises(OSError, match="unreadable"):
            next(broken)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_prefetching_stays_one_ahead_and_closes_its_sources(threads):
    made, closed = [], threading.Semaphore(0)
    sources = [counting(name, made, closed) for name in "ab"]
    with prefetched(sources, threads) as readers:
        assert [next(reader) for reader in readers] == [0, 0]
    assert all(closed.acquire(timeout=60) for _ in sources)
    assert max(number for _, number in made) <= 1


def test_the_reader_makes_what_a_busy_helper_has_not_begun():
    begun, second_made = threading.Event(), threading.Event()

    def first():
        begun.set()
        yield second_made.wait(60)

    def second():
        second_made.set()
        yield threading.current_thread()

    with prefetched([first(), second()], 2) as (slow, quick):
        begun.wait(60)
        assert next(slow) is True
        assert next(quick) is threading.current_thread()
