"""`python app.py` serves FIRviz; WSGI hosts take `app:server`."""

import sys

if __name__ == "__main__":
    from firviz.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from firviz.wsgi import server as server
