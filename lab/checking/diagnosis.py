"""Naming how a wrong function relates to the right one. A cause is named only if it fits every point."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab.checking.formulas.course import formula_of, in_words
from lab.checking.formulas.edits import Edit, explain
from lab.checking.formulas.expression import Formula, evaluate
from lab.checking.subjects import Array, Subject, SubjectError
from lab.checking.verdict import Remark
from problems import Problem, catalog
from problems.definition import Definition


@dataclass(frozen=True)
class Sampled:
    """Both functions on the same points, at one dimension."""

    problem: Problem
    points: Array
    ours: Array
    theirs: Array
    tolerance: Array
    typical: float  # the usual size of our values

    @property
    def differs(self) -> Any:
        return ~(np.abs(self.theirs - self.ours) <= self.tolerance)  # NaN differs

    def fits(self, model: Array, scale: float = 1.0) -> bool:
        slack = scale * self.tolerance + 1e-5 * np.abs(model)
        is_alike = np.abs(self.theirs - model) <= np.where(np.isfinite(model), slack, 0)
        return bool((is_alike | ~(np.isfinite(model) | np.isfinite(self.theirs))).all())


def _rana_without_roots(x: Array) -> Array:
    a, b = x[:, :-1], x[:, 1:]
    u, v = np.abs(b - a + 1), np.abs(b + a + 1)
    return (a * np.sin(u) * np.cos(v) + (b + 1) * np.cos(u) * np.sin(v)).sum(axis=1)


# Slips that are common in submissions for this lab.
_SLIPS: dict[str, list[tuple[str, Callable[[Array], Array]]]] = {
    "griewank": [
        (
            "the product of cosines is always 0. It must start at 1, not at 0",
            lambda x: 1 + (x * x).sum(axis=1) / 4000,
        )
    ],
    "rana": [("the square roots inside sin and cos are missing", _rana_without_roots)],
}


Cause = tuple[str, str, dict[str, Any]]  # its kind, a sentence without its full stop, and details


def diagnose(definition: Definition, comparisons: list[Sampled], subject: Subject) -> Remark | None:
    with np.errstate(all="ignore"):
        cause = next(_causes(definition, comparisons), None)
        other = next(
            (each for each in catalog.other_definitions(definition.name) if _is(each, comparisons)), None
        )
        if other:
            kind, text, details = cause or ("other definition", "", {})
            message = (
                f"yours is {other.name}, a definition that several students of the course share: "
                f"{in_words(other)} If that is your handout's, check it with --problem {other.name}."
            )
            message += f" Otherwise, {text}." if text else ""
            return Remark("cause", "fail", message, {"kind": kind, **details, "definition": other.name})
        is_complete = cause is not None and cause[0] in (
            "known slip",
            "other problem",
            "reversed",
        )
        slips = (
            []
            if is_complete
            else _slips(definition, comparisons, 1 if cause and cause[0] != "constant" else 2)
        )
        if cause is None and slips:
            kind = (
                "unused coordinate" if all(edit.new.loop.startswith("not") for edit in slips) else "formula"
            )
            cause = kind, "", {}
        cause = cause or _unused_end(comparisons[-1], subject)
    if cause is None:
        return None
    sentences = [f"{cause[1]}."] * bool(cause[1]) + list(map(str, slips))
    message = " ".join([sentences[0], *(each[0].upper() + each[1:] for each in sentences[1:])])
    return Remark("cause", "fail", message, {"kind": cause[0], **cause[2]})


def _is(definition: Definition, comparisons: list[Sampled]) -> bool:
    formula = formula_of(definition.name)
    return formula is not None and all(each.fits(evaluate(formula, each.points)) for each in comparisons)


def _slips(definition: Definition, comparisons: list[Sampled], most: int) -> list[Edit]:
    """The edits of our formula that give the student's values."""
    sample = min(comparisons, key=lambda each: (not each.differs.any(), abs(each.problem.dimension - 3)))
    rows = [*np.flatnonzero(sample.differs)[-4:], -1, -2]
    slack = sample.tolerance[rows] + 1e-5 * np.abs(sample.theirs[rows])

    def fits(formula: Formula) -> bool:
        return all(each.fits(evaluate(formula, each.points)) for each in comparisons)

    formula = formula_of(definition.name)
    return explain(formula, sample.points[rows], sample.theirs[rows], slack, fits, most) if formula else []


def _causes(definition: Definition, comparisons: list[Sampled]) -> Iterator[Cause]:
    if not all(np.isfinite(each.theirs).all() for each in comparisons):
        yield (
            "not finite",
            "yours is NaN or infinite in the box. Look for a division by 0 or a negative root",
            {},
        )
    if all(np.ptp(each.theirs) == 0 for each in comparisons):
        yield "constant", "yours gives the same value at every point", {}
    linear = _linear_relation(comparisons, [each.ours for each in comparisons], "ours")
    # A mirrored Schwefel is also ours times -1 plus an offset, so the plainer account goes first.
    if linear and linear[0] != "factor and offset":
        yield linear
    mirror = None
    if definition.steps is None and definition.ceiling is None:
        mirrored = [each.problem(-each.points) for each in comparisons]
        if all(each.fits(values) for each, values in zip(comparisons, mirrored, strict=True)):
            yield (
                "mirror",
                "yours is our mirror image: its value at x is ours at −x. Look for a wrong sign",
                {},
            )
        mirror = _linear_relation(comparisons, mirrored, "our mirror image (our value at −x)")
    if mirror and not (linear and mirror[0] == "factor and offset"):
        yield "mirror", mirror[1], mirror[2]
    if linear:
        yield linear
    if all(each.fits(each.problem(each.points[:, ::-1])) for each in comparisons):
        yield (
            "reversed",
            "yours takes the coordinates in reverse order. Look for x[i] and x[i + 1] swapped",
            {},
        )
    for text, slip in _SLIPS.get(definition.name, ()):
        if all(each.fits(slip(each.points)) for each in comparisons):
            yield "known slip", text, {}
    for other in catalog.DEFINITIONS.values():
        if (other.variant_of or other.name) != (definition.variant_of or definition.name) and _is(
            other, comparisons
        ):
            yield "other problem", f"yours is {other.name}, not {definition.name}", {"problem": other.name}
    for other in catalog.DEFINITIONS.values():
        # Outside the course only its namesakes are tried, since each takes a moment to compile.
        last = comparisons[-1]
        is_tried = other.name.startswith(f"{definition.name}_") and not formula_of(other.name)
        if (
            is_tried
            and not other.refusal(size := last.problem.dimension)
            and last.fits(catalog.get(other.name, size)(last.points))
        ):
            yield "other problem", f"yours is {other.name}, not {definition.name}", {"problem": other.name}


def _linear_relation(comparisons: list[Sampled], models: list[Array], noun: str) -> Cause | None:
    """Whether theirs = factor · model + offset, with each allowed to depend on the dimension."""
    for kind in ("offset", "factor", "factor and offset"):
        lines = [_fit(each, model, kind) for each, model in zip(comparisons, models, strict=True)]
        if all(
            factor != 0 and each.fits(factor * model + offset, 2 * max(1.0, abs(factor)))
            for each, model, (factor, offset) in zip(comparisons, models, lines, strict=True)
        ):
            sizes = [each.problem.dimension for each in comparisons]
            factors, offsets = ([line[part] for line in lines] for part in (0, 1))
            parts = [f"times {_law(sizes, factors)}"] * ("factor" in kind)
            parts += [f"plus the constant offset {_law(sizes, offsets)}"] * ("offset" in kind)
            text = f"yours is {noun} {', '.join(parts)}"
            if kind == "factor":
                flipped = np.allclose(factors, -1)
                text += (
                    ": the sign is flipped, and every problem is minimised"
                    if flipped
                    else ", a constant factor"
                )
            return kind, text, {"dimensions": sizes, "factors": factors, "offsets": offsets}
    return None


def _fit(comparison: Sampled, model: Array, kind: str) -> tuple[float, float]:
    """(factor, offset) by least squares, in which precise points weigh most."""
    weights = 1 / (comparison.tolerance + 1e-5 * np.abs(comparison.theirs))
    if kind == "offset":
        return 1.0, float(np.average(comparison.theirs - model, weights=weights**2))
    terms = np.column_stack([model, np.full(len(model), float(kind != "factor"))])
    factor, offset = np.linalg.lstsq(terms * weights[:, None], comparison.theirs * weights, rcond=None)[0]
    return float(factor), float(offset)


def _law(sizes: list[int], values: list[float]) -> str:
    """A figure for each dimension, as one formula if there is one."""
    size = np.array(sizes, dtype=float)
    for suffix, shape in (("", size**0), ("·D", size), ("·(D − 1)", size - 1), ("/D", 1 / size)):
        unit = values[-1] / shape[-1]
        if np.allclose(values, unit * shape, rtol=1e-3, atol=1e-6):
            return f"{unit:.7g}{suffix}"
    return ", ".join(f"{value:.7g} at D = {size}" for size, value in zip(sizes, values, strict=True))


def _unused_end(comparison: Sampled, subject: Subject) -> Cause | None:
    points = comparison.points[-20:]
    for end, index in (("last", -1), ("first", 0)):
        changed = points.copy()
        changed[:, index] = np.roll(points[:, index], 1)
        try:
            unmoved = (subject(changed) == comparison.theirs[-20:]).all()
        except SubjectError:
            return None
        if unmoved and (comparison.problem(changed) != comparison.ours[-20:]).any():
            hint = "Look at the limits of its loop, and for a factor that is 0 there"
            return "unused coordinate", f"yours does not depend on the {end} coordinate. {hint}", {}
    return None
