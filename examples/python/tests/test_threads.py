"""The GIL, Ctrl-C, threads and fork."""

import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import almq

# Each of these would run for many minutes.
ENDLESS = {
    "sweeps": "almq.design('beta:2,4', 50_000, 'alm', solver='abeo', max_iterations=10**12)",
    "rows": "almq.design_rows(np.broadcast_to(np.sin(np.arange(50_000)), (10**6, 50_000)), 4)",
    "curve": "almq.cost_curve('normal:0,1', 500_000)",
    "curve on data": "almq.cost_curve(np.sin(np.arange(200_000)), 100_000)",
}


def python(code, *options):
    command = [sys.executable, *options, "-c", textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def interrupted(call, afterwards="raise"):
    # The timer's thread gets to send the signal only if the call has released the GIL.
    return python(f"""
        import os, signal, threading, numpy as np, almq
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
            {call}
        except KeyboardInterrupt:
            {afterwards}
    """)


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_the_work(call):
    wait = "[t.join() for t in threading.enumerate() if t is not threading.main_thread()]"
    result = interrupted(ENDLESS[call], f"{wait}; print(almq.design([1, 3], 1).levels)")
    assert (result.returncode, result.stdout, result.stderr) == (0, "[2.]\n", "")


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_script_cleanly(call):
    result = interrupted(ENDLESS[call])
    assert result.returncode == -signal.SIGINT
    assert result.stderr.endswith("KeyboardInterrupt\n")


@pytest.mark.parametrize("rule", ["alm", "aeq"])
def test_even_a_few_swept_levels_leave_the_main_thread_free(rule):
    # Where there is no fixed point, the sweeps take a second to give up.
    seen = set()
    almq.design("beta:2,4", 4, rule, observer=lambda *_: seen.add(threading.current_thread()))
    assert len(seen - {threading.main_thread()}) == 1


def test_encoding_releases_the_gil():
    book, values, ran = almq.Codebook(range(9)), np.broadcast_to(np.float32(1), 10**7), []
    go = threading.Event()
    other = threading.Thread(target=lambda: (go.wait(), ran.append(True)))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Python itself now never hands the GIL over.
    try:
        go.set()
        assert any(book.encode(values).size and ran for _ in range(100))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_a_sketch(random):
    parts, sketch = random.normal(size=(16, 20_000)), almq.Sketch()

    def add(part):
        sketch.add(part)
        return almq.design(sketch, 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, parts))
    assert sketch.size == parts.size
    assert almq.design(sketch, 1).levels[0] == pytest.approx(parts.mean(), abs=1e-12)


def test_the_number_of_threads_changes_nothing(random):
    matrix = random.normal(size=(64, 1000))
    one, three = (almq.design_rows(matrix, 4, threads=threads).levels for threads in (1, 3))
    assert_array_equal(one, three)


def test_a_forked_child_can_use_threads():
    result = python("""
        import multiprocessing, numpy as np, almq
        def size():
            return almq.BlockCodec.q4_0().encode(np.ones(2**20), threads=2).size
        size()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(size).get(60))
    """)
    assert result.stdout == f"{2**20 // 32 * 18}\n"
