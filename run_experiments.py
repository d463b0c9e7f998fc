"""The same as `heurlab run`: with no arguments, the whole lab and its report."""

import sys

from lab.cli.main import main

if __name__ == "__main__":
    main(["run", *sys.argv[1:]])
