import signal

import pytest
from hypothesis import HealthCheck, settings

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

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

_first_picture = []


@pytest.fixture
def undrawn(monkeypatch):
    """One picture stands in for all the figures of a report, which take most of its time."""
    from report.figures.drawing import rendering

    draw = rendering.render

    def render(figures):
        figures = list(figures)
        if figures and not _first_picture:
            _first_picture.extend(draw(figures[:1]).values())
        return {figure.name: _first_picture[0] for figure in figures}

    monkeypatch.setattr(rendering, "render", render)
