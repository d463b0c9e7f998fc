"""Ways, right and wrong, in which a new point may enter a swarm of fireflies or a harmony memory."""

from typing import Literal, NamedTuple

import numpy as np

from lab.checking.rules.probing import Trace


class Policy(NamedTuple):
    victim: Literal[
        "worst", "best", "mover", "first worst", "first", "last", "worst but first", "worst but last"
    ]
    when: Literal["better", "worse", "always", "never", "best", "beats mover"] = "better"
    stores: Literal["both", "point", "value"] = "both"


KEEPS_THE_BETTER = Policy("worst")
# Each with its slip, and what to tell the student.
WRONG = {
    Policy("worst", "never"): (
        "never-replaced",
        "in yours the worst stays. Is the new point stored, and in place of the worst?",
    ),
    Policy("worst", "worse"): ("accepts-worse", "yours does so if it is worse. Is the comparison reversed?"),
    Policy("best"): ("replaces-best", "yours replaces the best. Is the search for the worst reversed?"),
    Policy("best", "always"): ("replaces-best", "yours always replaces the best."),
    Policy("best", "worse"): ("replaces-best", "yours replaces the best, if the new point is worse."),
    Policy("worst", "best"): ("must-beat-best", "yours does so only if it beats the best."),
    Policy("worst", stores="point"): ("value-not-updated", "yours stores the point, but not its value."),
    Policy("worst", stores="value"): ("never-replaced", "yours stores the value, but not the point."),
    Policy("first worst"): ("worst-not-updated", "yours does not look for the worst again afterwards."),
    Policy("first"): ("wrong-victim", "yours always replaces the first member."),
    Policy("last"): ("wrong-victim", "yours always replaces the last member: sort again after each change."),
    Policy("worst but first"): ("wrong-victim", "your search for the worst leaves out the first member."),
    Policy("worst but last"): ("wrong-victim", "your search for the worst leaves out the last member."),
}


class Population:
    """The members, as indices of a trace's points, that an algorithm would hold under a policy."""

    def __init__(self, trace: Trace, policy: Policy, members: list[int]) -> None:
        self.members = list(members)
        self._policy, self._values = policy, trace.values.tolist()
        self._held = [self._values[each] for each in members]
        self._first_worst = int(np.argmax(self._held))

    def join(self, point: int) -> None:
        """An initial point that was evaluated only when it was first needed."""
        self.members.append(point)
        self._held.append(self._values[point])

    def offer(self, point: int, mover: int = 0) -> None:
        held, value, (victim, when, stores) = self._held, self._values[point], self._policy
        if victim.startswith("worst"):
            slots = range(victim == "worst but first", len(held) - (victim == "worst but last"))
            slot = max(slots, key=held.__getitem__, default=0)
        elif victim == "best":
            slot = held.index(min(held))
        else:
            slot = {"mover": mover, "first worst": self._first_worst, "first": 0, "last": -1}[victim]
        rival = min(held) if when == "best" else held[mover if when == "beats mover" else slot]
        if when == "always" or (when != "never" and (value > rival if when == "worse" else value < rival)):
            if stores != "value":
                self.members[slot] = point
            if stores != "point":
                held[slot] = value
