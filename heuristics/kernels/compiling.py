"""Loading the kernels, which on a first run means compiling them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


@contextmanager
def on_compilation(announce: Callable[[bool], object]) -> Iterator[None]:
    """Call `announce` whenever a kernel turns out not to be in the disk cache, during the block.

    numba tells every listener in the process, from the thread that compiles. So `announce` is told
    whether that is the block's own, and may only raise if it is.
    """
    own, lock, ended = threading.current_thread(), threading.Lock(), False

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            with lock:
                if not ended:
                    announce(threading.current_thread() is own)

        def on_end(self, _: object) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Listener()):
            yield
    finally:
        with lock:
            ended = True
