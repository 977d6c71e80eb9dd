import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

from firviz.model import fitting
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.server.factory import create_app
from harness.visitor import Visitor


@dataclass
class Worker:
    """One server process's share of the app."""

    context: Context
    server: object

    def visitor(self, query=""):
        return Visitor(client=self.server.test_client(), query=query)


@pytest.fixture
def start_worker(tmp_path):
    """Workers of one test share their data folder, unless they are given another."""
    contexts = []

    def start(**settings):
        contexts.append(Context(Config(**{"data_dir": tmp_path / "data", **settings})))
        # Dash looks up the source of every frame on the stack, and a new thread has few.
        with ThreadPoolExecutor(1) as thread:
            return Worker(contexts[-1], thread.submit(create_app, contexts[-1]).result().server)

    yield start
    for context in contexts:
        context.close()


@pytest.fixture
def worker(start_worker):
    return start_worker()


@pytest.fixture
def visitor(worker):
    return worker.visitor()


class Fits:
    """Records the fits, and holds up or fails those of chosen methods."""

    def __init__(self, fit):
        self._fit = fit
        self.started, self.held, self.failing = [], set(), set()
        self.holding, self.stopped = threading.Event(), threading.Event()

    def __call__(self, inputs, method, settings, columns, progress):
        self.started.append(method)
        if method in self.failing:
            raise FloatingPointError("planted")
        try:
            while method in self.held:
                self.holding.set()
                progress(0.25)
                self.stopped.wait(0.01)
        except Exception:
            self.stopped.set()
            raise
        return self._fit(inputs, method, settings, columns, progress)


@pytest.fixture
def fits(monkeypatch):
    fits = Fits(fitting.fit_method)
    monkeypatch.setattr(fitting, "fit_method", fits)
    return fits
