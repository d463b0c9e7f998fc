"""`python -m lab` is the same as `heurlab`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the working folder first on the path, where a user's own problems.py or report/ would be
    # taken for ours. os.path is used because it is loaded already, and so cannot be shadowed itself.
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))  # noqa: PTH100, PTH120
    if not sys.flags.safe_path and os.path.realpath(sys.path[0]) != os.path.realpath(home):
        del sys.path[0]

    from lab.cli.main import main

    main()
