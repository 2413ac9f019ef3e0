import subprocess
import sys
import textwrap
import threading

import libexpr
import pytest


@pytest.fixture
def context():
    with libexpr.Context() as context:
        yield context


@pytest.fixture
def python():
    """Runs a script in a process of its own, and gives what it prints."""

    def run(script):
        done = subprocess.run(
            [sys.executable, "-X", "dev", "-c", textwrap.dedent(script)],
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run


@pytest.fixture
def repeating():
    """Has another thread do something again and again, until the test ends."""
    stop, threads = threading.Event(), []

    def start(action):
        def repeat():
            while not stop.wait(0.005):
                action()

        threads.append(threading.Thread(target=repeat))
        threads[-1].start()

    yield start
    stop.set()
    for thread in threads:
        thread.join()
