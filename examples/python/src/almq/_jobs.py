"""Lets Ctrl-C interrupt a long call into the library.

Python handles a signal only on its main thread, and only between calls. So the main thread hands a
long call to another thread and waits. On an interrupt it marks the job as stopped and raises at
once. The library sees the mark at its next iteration, row, callback or point of a curve. A call
that has none of these runs to its end, and its result is dropped.
"""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from . import _native

Result = TypeVar("Result")

# A call on up to this many values, times its levels, ends too soon to be worth a thread.
QUICK_WORK = 1 << 20


def run(call: Callable[[], Result], *, quick: bool = False) -> Result:
    if quick or threading.current_thread() is not threading.main_thread():
        return call()
    job = _native.Job()
    outcome: Future[Result] = Future()
    context = contextvars.copy_context()

    def work() -> None:
        job.enter()
        try:
            outcome.set_result(context.run(call))
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=work, name="almq job", daemon=True).start()
        return outcome.result()
    finally:
        job.stop()
