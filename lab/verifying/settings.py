"""How much a verification may do."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    sample: int | None = None  # how many runs to replay; None for all
    run_code: bool = False
    time_limit: int = 600  # seconds of replay: once for built-in runs, once for the student's code
    run_limit: int = 30  # seconds for one run of the student's code
    memory_limit: int = 2048  # megabytes for the student's code
    workers: int | None = None
