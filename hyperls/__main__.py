import sys

from hyperls.cli.main import main

sys.exit(main())
