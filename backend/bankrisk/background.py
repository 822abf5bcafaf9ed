"""A thread that lasts as long as a block."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def in_background(
    name: str,
    work: Callable[[threading.Event], None],
    *,
    daemon: bool = False,
    patience: float | None = None,
) -> Iterator[None]:
    """The end of the block sets `work`'s event, and waits for it: at most `patience` seconds."""
    stopping = threading.Event()
    thread = threading.Thread(target=work, args=(stopping,), name=name, daemon=daemon)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(patience)
