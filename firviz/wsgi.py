"""The app for WSGI hosts: `gunicorn firviz.wsgi:server`."""

from firviz.web.config import Config
from firviz.web.context import Context
from firviz.web.factory import create_app

server = create_app(Context(Config.from_environment())).server
