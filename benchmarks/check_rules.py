"""How often `heurlab check` is right, as the tables of docs/checking.md.

python benchmarks/check_rules.py right --seeds 100     about 0.5 s a version and seed
python benchmarks/check_rules.py mutants               about 1.5 s a mutant, of some 500
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import mutants
from right_versions import FOLDER, VERSIONS

from lab.checking.assess import assess


def right(only: str, seeds: range) -> None:
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as programs:
        chosen = [(each, each.load(programs)) for each in VERSIONS if re.search(only, str(each))]
        for version, _ in chosen:
            tally[version.family]["versions"] += 1
        for seed in seeds:
            for version, algorithm in chosen:
                found = assess(algorithm, version.options, version.family, seed=seed)
                tally[version.family].update(
                    checks=1, failed=not found.passed, untested=found.outcome == "untested"
                )
                if found.outcome != "follows":
                    reasons = [rule.message for rule in found.rules if rule.status in ("fail", "skip")]
                    print(f"{version}, seed {seed}: {found.outcome}: {reasons}", flush=True)
            print(
                f"seed {seed} is done, after {time.process_time():.0f} CPU-seconds",
                file=sys.stderr,
                flush=True,
            )
    table(tally, ("versions", "checks", "failed", "untested"))


def wrong(only: str, seed: int) -> None:
    os.environ["HEURLAB_PROGRAM_TIMEOUT"] = "3"  # some mutants loop for ever
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for file in (each for each in mutants.RULES if re.search(only, each)):
        family = file.partition("_")[0]
        original = mutants.behaviour(mutants.load((FOLDER / file).read_text(encoding="utf-8"), family))
        for number, mutant in enumerate(mutants.mutants(file)):
            if mutants.behaviour(mutant.load()) in (None, original):
                continue  # it crashes at once, or proposes the very same points
            found = assess(mutant.load(), {}, family, seed=seed + number)
            failed = [rule for rule in found.rules if rule.status == "fail"]
            counts, is_named = tally[family], any(rule.rule in mutant.rules for rule in failed)
            if mutant.excuse:
                counts["still right"] += 1
                counts["still right, but failed"] += not found.passed
            else:
                counts.update(wrong=1, failed=not found.passed, named=is_named)
            verdict = "survives" if found.passed else "named" if is_named else "not named"
            print(
                f"{verdict}: {number} {mutant} {[rule.slip for rule in failed]} {mutant.excuse}", flush=True
            )
    table(tally, ("wrong", "failed", "named", "still right", "still right, but failed"))


def table(tally: dict[str, Counter[str]], columns: tuple[str, ...]) -> None:
    print("| Algorithm |", " | ".join(map(str.capitalize, columns)), "|\n|" + " --- |" * (len(columns) + 1))
    for family, counts in {**tally, "all": sum(tally.values(), Counter[str]())}.items():
        print(f"| {family} |", " | ".join(str(int(counts[column])) for column in columns), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=("right", "mutants"))
    parser.add_argument("--only", default="", help="a regular expression for the versions or files to take")
    parser.add_argument("--seeds", type=int, default=100, help="how many seeds each right version gets")
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    asked = parser.parse_args()
    if asked.what == "right":
        right(asked.only, range(asked.first, asked.first + asked.seeds))
    else:
        wrong(asked.only, asked.first)
