"""`python -m tannerforge`."""

import sys

from tannerforge.cli import main

if __name__ == "__main__":
    sys.exit(main())
