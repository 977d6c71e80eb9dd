"""The app for WSGI hosts: `gunicorn firviz.wsgi:server`."""

from flask import Flask

from firviz.processor import avoid_slow_sorting


def _server() -> Flask:
    avoid_slow_sorting()
    from firviz.web.context import Context
    from firviz.web.server.config import Config
    from firviz.web.server.factory import create_app

    return create_app(Context(Config.from_environment())).server


server = _server()
