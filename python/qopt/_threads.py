"""Work on threads of its own, so that the caller stays free to hear Ctrl-C."""

import atexit
import json
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")
PATIENCE_SECONDS = 0.1

_cancellers: dict[threading.Thread, Callable[[], None]] = {}
_exiting = threading.Event()


@atexit.register
def _end_all() -> None:
    """A run that outlived the interpreter would crash on its way back into it."""
    _exiting.set()
    for thread, cancel in list(_cancellers.items()):
        cancel()
        if thread.is_alive():
            thread.join()


def start(work: Callable[[], T], cancel: Callable[[], None] | None = None) -> Future[T]:
    """Work that can be cancelled is ended and waited for when Python exits."""
    future: Future[T] = Future()

    def fulfil() -> None:
        try:
            if _exiting.is_set():
                raise SystemExit
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        finally:
            _cancellers.pop(thread, None)

    thread = threading.Thread(target=fulfil, daemon=True)
    if cancel:
        _cancellers[thread] = cancel
    thread.start()
    return future


def outcome(future: Future[T]) -> T:
    while not future.done():
        wait([future], PATIENCE_SECONDS)
    return future.result()


def with_status_lines(answer: Callable[[str], str]) -> Callable[[str], str]:
    """An executor that gives control back while it waits, so that a run can be stopped."""
    pending: list[Future[str]] = []

    def poll(line: str) -> str:
        if line:
            pending[:] = [start(lambda: answer(line))]
        is_done = wait(pending, PATIENCE_SECONDS).done
        return pending[0].result() if is_done else json.dumps({"status": "waiting"})

    return poll
