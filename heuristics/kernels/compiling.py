"""Loading the kernels, which on a first run means compiling them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


@contextmanager
def on_compilation(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` whenever a kernel in the block turns out not to be in the disk cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
