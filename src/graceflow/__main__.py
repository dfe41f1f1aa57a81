"""`python -m graceflow` is the `graceflow` command."""

import sys

from graceflow.cli.main import main

sys.exit(main())
