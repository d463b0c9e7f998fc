"""What the instructor should look at in one submission. A flag by itself costs no points."""

from lab.assignments.review import Review
from lab.assignments.rubric import Required
from lab.assignments.rulings import Ruling
from lab.grading.examination import Examination
from lab.verifying.findings import CONTRADICTIONS, Check, printable

_KINDS = dict.fromkeys(CONTRADICTIONS, "results differ") | {
    Check.MISSING: "runs missing",
    Check.CODE: "code fails",
    Check.BUDGET: "too large",
    Check.READABLE: "unreadable",
    Check.PDF: "PDF differs",
}


def find_flags(found: Examination, submission_parts: int, required: Required) -> dict[str, str]:
    """By kind. `submission_parts` counts the archives and folders that were taken as one student's."""
    flags = {"unreadable": found.error} if found.error else {}
    if found.holdings and not found.review:
        flags["no heurlab results"] = (
            "It has no results folder, so the marks are yours. Its files are listed."
        )
    if max(found.projects, submission_parts) > 1:
        what = (
            f"{found.projects} results folders"
            if found.projects > 1
            else f"{submission_parts} archives or folders"
        )
        flags["several projects"] = f"It has {what}. Make sure that they are one student's."
    verification = found.verification
    for finding in verification.failed if verification else ():
        flags.setdefault(_KINDS.get(finding.check, "report differs"), str(finding))
    for finding in verification.unverified if verification else ():
        if finding.check is Check.ROUNDING:
            flags.setdefault("rounding", str(finding))
    if found.review:
        flags = _on_assignment(found.review) | flags
    else:
        if short := shortfalls(found, required):
            flags["small study"] = f"The study is below the rubric's minimums: {', '.join(short)}."
        if found.scaffold_only:
            flags["scaffold only"] = "The code is what `heurlab new` writes or little more, or is missing."
    return {kind: printable(text) for kind, text in flags.items()}


def shortfalls(found: Examination, required: Required) -> list[str]:
    """Where a study is smaller than the rubric asks."""
    study = found.study
    if study is None or not study.cells or found.review:
        return []
    random = {entry.label for entry in study.algorithms if not entry.deterministic}
    unswept = [entry.label for entry in study.algorithms if not entry.swept]
    iterations = [study.iterations, *(ran.cut_at for ran in found.ran)]
    if (budget := study.budget(min(study.dimensions, default=1))) is not None:
        iterations.append(budget // study.population)
    sizes = {
        "population": min(map(study.population_of, unswept), default=study.population),
        "iterations": min((count for count in iterations if count is not None), default=0),
        "runs": min((cell.runs for cell in study.cells if cell.algorithm in random), default=required.runs),
        "algorithms": len({cell.algorithm for cell in study.cells}),
        "problems": len({cell.problem for cell in study.cells}),
    }
    dimensions = {cell.dimension for cell in study.cells}
    return [
        f"{name} {size} (required: {least})"
        for name, size in sizes.items()
        if size < (least := getattr(required, name))
    ] + [f"no runs at D = {size}" for size in required.dimensions if size not in dimensions]


def _on_assignment(review: Review) -> dict[str, str]:
    texts: dict[str, list[str]] = {}
    for piece in review.pieces:
        tally, on_runs = piece.tally, f"{piece.title}: {piece.tally}"
        kinds = {
            piece.ruling.value: piece.ruling is not Ruling.FOLLOWS and str(piece),
            "wrong label": piece.is_mislabelled and on_runs,
            "small study": tally.is_small and on_runs,
            "other code": tally.is_stale and piece.share != 0 and on_runs,
        }
        for kind, text in kinds.items():
            if text:
                texts.setdefault(kind, []).append(text)
    return {kind: " ".join(parts) for kind, parts in texts.items()}
