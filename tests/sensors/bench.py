"""A pretend sensor on a pseudo-terminal."""

import os
import termios
import threading
import tty
from contextlib import contextmanager, suppress

import numpy as np


@contextmanager
def sensor_port(messages, rate, baud=115200, may_be_written=False):
    """Sends `messages` in a loop, `rate` a second. At another baud, the port gets noise instead."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    stopped, noise = threading.Event(), np.random.default_rng(0)

    def send():
        sent, batch = 0, max(1, round(rate * 0.02))
        while messages and not stopped.wait(batch / rate):
            data = b"".join(messages[(sent + i) % len(messages)] for i in range(batch))
            is_in_tune = termios.tcgetattr(theirs)[4] == getattr(termios, f"B{baud}")
            with suppress(BlockingIOError):
                os.write(ours, data if is_in_tune else noise.bytes(500))
            sent += batch

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield os.ttyname(theirs)
        with suppress(BlockingIOError):
            assert may_be_written or not os.read(ours, 1), "something was written to the sensor"
    finally:
        stopped.set()
        thread.join()
        os.close(ours)
        os.close(theirs)
