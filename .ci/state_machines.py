"""Lay out random state machines with Graphviz, and judge how they are read.

usage: state_machines.py COMMAND [--seeds FIRST COUNT] [--keep FOLDER]

No machine may be read wrongly, nine in ten must be read, and none may pass with an arrowhead gone.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

LEAST_RIGHT = 0.9

NAMES = [
    "Idle", "Fill", "Heat", "Mix", "Drain", "Fault", "S0", "S1", "Up", "Down", "Stop", "Run",
    "Homing", "Cooling", "WaitForPart", "Clamping", "Done",
]
FLAGS = [
    "a", "b", "go", "ok", "start", "stop", "reset", "jam", "full",
    "door_closed", "part_present", "emergency_stop",
]
NUMBERS = ["n", "t", "level", "temp", "pressure", "batch_count"]
OUTPUTS = ["y", "lamp", "motor", "valve_open"]
SHAPES = ["shape=circle", "shape=ellipse", "shape=box", "shape=box, style=rounded"]
HEADS = ["normal", "normal", "vee", "empty"]


@dataclass(frozen=True, order=True)
class Transition:
    source: str
    target: str
    condition: str
    actions: tuple[str, ...]

    def label(self) -> str:
        return f"{self.condition} / {'; '.join(self.actions)}" if self.actions else self.condition


@dataclass
class Machine:
    initial: str
    transitions: list[Transition]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 200], metavar=("FIRST", "COUNT"))
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the drawings")
    arguments = parser.parse_args()
    first, count = arguments.seeds

    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(first, first + count):
            verdicts.update(try_seed(arguments.command, seed, arguments.keep or Path(scratch)))

    print(
        f"{count} state machines: {verdicts['right']} right, {verdicts['refused']} refused, "
        f"{verdicts['wrong']} wrong; {verdicts['missed']} passed without an arrowhead"
    )
    if verdicts["wrong"] or verdicts["missed"] or verdicts["right"] < LEAST_RIGHT * count:
        sys.exit(1)


def try_seed(command: str, seed: int, folder: Path) -> list[str]:
    """The verdicts on one machine, whole and with an arrowhead removed."""
    chance = random.Random(seed)
    machine = random_machine(chance)
    drawing = lay_out(machine, chance)

    whole = translate(command, folder / f"{seed}.svg", drawing)
    verdict = judge(whole, machine)
    if verdict != "right":
        print(f"seed {seed}: {verdict}: {first_error(whole)}")

    damaged = translate(command, folder / f"{seed}-headless.svg", without_a_head(drawing, chance))
    if damaged.returncode != 1:
        print(f"seed {seed}: exit status {damaged.returncode} without an arrowhead")
        return [verdict, "missed"]
    return [verdict]


def random_machine(chance: random.Random) -> Machine:
    """A tree that reaches every state, with loops, opposite arrows and other arrows added."""
    states = chance.sample(NAMES, chance.randint(2, 10))
    pairs = [(chance.choice(states[:index]), states[index]) for index in range(1, len(states))]
    pairs += [(target, source) for source, target in pairs if chance.random() < 0.3]
    pairs += [(state, state) for state in states if chance.random() < 0.25]
    pairs += [(chance.choice(states), chance.choice(states)) for _ in range(len(states) // 3)]

    transitions = []
    for state in states:
        targets = list(dict.fromkeys(target for source, target in pairs if source == state))
        # Each starts with a flag or a number of its own, so that none hides another.
        subjects = chance.sample(FLAGS + NUMBERS, len(targets))
        for target, subject in zip(targets, subjects, strict=True):
            if target == targets[-1] and chance.random() < 0.15:
                transitions.append(Transition(state, target, "", ()))
                continue
            others = [name for name in FLAGS + NUMBERS if name not in subjects]
            condition = random_condition(subject, others, chance)
            actions = [random_action(chance) for _ in range(chance.choice([0, 0, 0, 1, 1, 2]))]
            transitions.append(Transition(state, target, condition, tuple(actions)))
    return Machine(states[0], transitions)


def random_condition(subject: str, others: list[str], chance: random.Random) -> str:
    names = [subject, *chance.sample(others, chance.choice([0, 0, 0, 1, 1, 2]))]
    return chance.choice([" AND ", " OR "]).join(random_test(name, chance) for name in names)


def random_test(name: str, chance: random.Random) -> str:
    if name in NUMBERS:
        return f"{name} {chance.choice(['<', '>', '>=', '='])} {chance.randint(2, 500)}"
    return chance.choice([name, name, f"NOT {name}"])


def random_action(chance: random.Random) -> str:
    number = chance.choice(NUMBERS)
    output = chance.choice(OUTPUTS)
    return chance.choice(
        [f"{number} := 0", f"{number} := {number} + 1", f"{output} := TRUE", f"{output} := FALSE"]
    )


def lay_out(machine: Machine, chance: random.Random) -> str:
    lines = [
        f"rankdir={chance.choice(['TB', 'LR'])}",
        f"node [{chance.choice(SHAPES)}]",
        f"edge [arrowhead={chance.choice(HEADS)}]",
        'initial [shape=point, label=""]',
        f"initial -> {machine.initial}",
    ]
    for transition in machine.transitions:
        lines.append(f'{transition.source} -> {transition.target} [label="{transition.label()}"]')
    source = "digraph {\n" + "\n".join(lines) + "\n}\n"
    dot = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, text=True, check=True)
    return dot.stdout


def without_a_head(drawing: str, chance: random.Random) -> str:
    heads = re.finditer(r'class="edge">.*?(<polygon[^>]*>)', drawing, re.DOTALL)
    start, end = chance.choice(list(heads)).span(1)
    return drawing[:start] + drawing[end:]


def translate(command: str, path: Path, drawing: str) -> subprocess.CompletedProcess[str]:
    path.write_text(drawing)
    return subprocess.run([command, "translate", path], capture_output=True, text=True, check=False)


def first_error(run: subprocess.CompletedProcess[str]) -> str:
    return next((line for line in run.stderr.splitlines() if line.startswith("error")), "")


def judge(run: subprocess.CompletedProcess[str], machine: Machine) -> str:
    if run.returncode == 1:
        return "refused"
    read = machine_in(run.stdout)
    is_same = read.initial == machine.initial and sorted(read.transitions) == sorted(machine.transitions)
    return "right" if run.returncode == 0 and is_same else "wrong"


def machine_in(program: str) -> Machine:
    """What a program does. States go by their numbers, and get the names of their branches."""
    names = dict(re.findall(r"^ *(\d+): \(\* (.*) \*\)$", program, re.MULTILINE))
    initial = re.search(r"state : INT := (\d+);", program)
    transitions = []
    source, condition = "", ""
    actions: list[str] = []
    for line in map(str.strip, program.partition("CASE state OF")[2].splitlines()):
        if branch := re.match(r"(\d+): ", line):
            source, condition = names[branch[1]], ""
        elif test := re.fullmatch(r"(?:ELS)?IF (.*) THEN|ELSE", line):
            condition = test[1] or ""
        elif move := re.match(r"state := (\d+); \(\*", line):
            transitions.append(Transition(source, names.get(move[1], "?"), condition, tuple(actions)))
            actions = []
        elif ":=" in line and not line.startswith("state :="):
            actions.append(line.removesuffix(";"))
    return Machine(names.get(initial[1], "?") if initial else "?", transitions)


if __name__ == "__main__":
    main()
