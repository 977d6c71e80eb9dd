from firviz.cli import main

raise SystemExit(main())
