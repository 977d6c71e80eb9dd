"""`python app.py` serves FIRviz; WSGI hosts take `app:server`."""

import sys

from firviz.processor import avoid_slow_sorting

if __name__ == "__main__":
    from firviz.cli import main

    avoid_slow_sorting()
    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from firviz.wsgi import server as server
