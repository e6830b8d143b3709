"""Work on other threads."""

import pytest

from r2t2_ros.threads import prefetched


def test_prefetching_keeps_the_order_and_raises_an_error_in_its_place():
    def items():
        yield from range(5)
        raise OSError("unreadable")

    fetched = prefetched(items(), 3)
    assert [next(fetched) for _ in range(5)] == [0, 1, 2, 3, 4]
    with pytest.raises(OSError, match="unreadable"):
        next(fetched)


def test_prefetching_stays_just_ahead_and_closes_its_source():
    made = []

    def items():
        try:
            for number in range(100):
                made.append(number)
                yield number
        finally:
            made.append("closed")

    source = items()
    fetched = prefetched(source, 2)
    next(fetched)
    fetched.close()
    assert made == [0, 1, 2, "closed"]
