"""`python -m harness` is the `treefront` command."""

import sys

from harness.cli.main import main

sys.exit(main())
