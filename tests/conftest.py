from hypothesis import HealthCheck, settings

# Seeded and untimed: a first example may have to compile.
settings.register_profile(
    "heurlab",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("heurlab")
