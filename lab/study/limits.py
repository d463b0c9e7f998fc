"""Limits on a study and its files, set well above real use. Those of one run are in `lab.core.limits`."""

MAX_RUNS_PER_CELL = 100_000
MAX_RUNS = 1_000_000  # in one folder
MAX_CELLS = 100_000
MAX_STORED_COORDINATES = 30_000_000  # the best points of one folder: about 600 MB of text
MAX_WORKERS = 1_024
MAX_SEED = 2**63 - 1
MAX_NAME_LENGTH = 200

MAX_STUDY_FILE_BYTES = 1_000_000
MAX_SOURCE_BYTES = 100_000_000  # one file of a user's own code
MAX_MANIFEST_BYTES = 50_000_000
MAX_TABLE_BYTES = 2_000_000_000
