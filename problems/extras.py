"""Libraries that only the optional extra installs."""

from importlib.util import find_spec

from problems.errors import NotInstalledError


def require(module: str, needed_by: str) -> None:
    """Refuse, with the line that installs it, if the module is missing. It is not loaded yet."""
    if find_spec(module) is None:
        raise NotInstalledError(
            f"{needed_by} needs the package {module}, which is not installed."
            ' In your clone of heurlab, run: pip install ".[yardsticks]"'
        )
