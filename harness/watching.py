"""A thread that looks at something again and again, while other work runs."""

import threading
from contextlib import contextmanager


@contextmanager
def watching(look, seconds):
    """Calls `look()` every so many seconds, until it gives true or the block ends."""
    over = threading.Event()

    def watch():
        while not over.wait(seconds) and not look():
            pass

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
