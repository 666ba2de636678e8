from sparse_prep_bloqs.cli.command import main

raise SystemExit(main())
