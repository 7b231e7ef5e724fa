"""Compare the command with what the reference Bloqqi compiler printed for its own test files.

usage: bloqqi_suite.py COMMAND CORPUS
"""

import csv
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

COMMAND, CORPUS = sys.argv[1], Path(sys.argv[2])
FILES = CORPUS / "suite/testfiles"
GCC = ["gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-fsanitize=undefined", "-fno-sanitize-recover=all"]
EXTERNALS = r"""
#include <stdbool.h>
#include <stdio.h>
void Print(int a) { printf("%d\n", a); }
void PrintBool(bool a) { puts(a ? "true" : "false"); }
void PrintIntInt(int a, int b) { printf("%d, %d\n", a, b); }
void PrintStrInt(const char *s, int a) { printf("%s%d\n", s, a); }
void PrintStrBool(const char *s, bool a) { printf("%s%s\n", s, a ? "true" : "false"); }
void PrintStrIntInt(const char *s, int a, int b) { printf("%s(%d, %d)\n", s, a, b); }
int Triple(int a) { return 3 * a; }
"""


def call(*arguments: str | Path, given: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(argument) for argument in arguments], input=given, capture_output=True, text=True, check=False)


def translated(file: Path, *flags: str) -> str:
    return call(COMMAND, "translate", file, *flags).stdout.strip()


def compiled_output(file: Path, *arguments: str, given: str = "") -> str:
    with tempfile.TemporaryDirectory() as scratch:
        source, externals, program = (Path(scratch, name) for name in ("main.c", "externals.c", "main"))
        source.write_text(translated(file, "--to", "c", "--driver") + "\n")
        externals.write_text(EXTERNALS)
        built = call(*GCC, source, *([externals] if arguments else []), "-o", program)
        return built.stderr if built.returncode else call(program, *arguments, given=given).stdout


def flattens(file: Path) -> bool:
    return translated(file, "--flatten") == file.with_suffix(".dia.flat").read_text().strip()


def prints(file: Path) -> bool:
    return translated(file) == file.read_text().strip()


def runs(file: Path) -> bool:
    expected = file.with_suffix(".expected")
    printed = compiled_output(file, "10").strip().splitlines()
    return printed == (expected.read_text().strip().splitlines() if expected.exists() else [])


def finds_conflicts(file: Path) -> bool:
    source = file.read_text().splitlines()
    reports = [json.loads(line) for line in call(COMMAND, "check", file, "--format", "json").stdout.splitlines()]
    found = {
        re.findall(r"\w+", source[report["line"] - 1])[1]: re.findall(r"`(\w+)`", report["message"])
        for report in reports
        if report["code"] == "supertype-order"
    }
    expected = re.findall(r"(\w+) = \[.*=\[(.*)\]\]", file.with_suffix(".expected").read_text())
    return found == {name: supertypes.split(", ") for name, supertypes in expected}


def reproduces(inputs: Path) -> bool:
    name = inputs.name.removesuffix(".in.csv")
    program = next(path for ending in (".dia", ".svg") if (path := inputs.with_name(name + ending)).exists())
    got = list(csv.DictReader(compiled_output(program, given=inputs.read_text()).splitlines()))
    wanted = list(csv.DictReader(inputs.with_name(name + ".out.csv").read_text().splitlines()))

    def same(a: str | None, b: str) -> bool:
        return a == b or (a is not None and b not in ("true", "false") and math.isclose(float(a), float(b), rel_tol=0))

    return len(got) == len(wanted) and all(
        same(row.get(column), cell) for row, expected in zip(got, wanted, strict=True) for column, cell in expected.items()
    )


with (CORPUS / "suite/VERDICTS.tsv").open() as table:
    CODE = {CORPUS / "suite" / row["path"]: row["codegen"] for row in csv.DictReader(table, delimiter="\t")}


def generates(file: Path) -> bool:
    return call(COMMAND, "translate", file, "--to", "c").returncode == ("ok", "error").index(CODE[file])


def count(title: str, holds: Callable[[Path], bool], files: Iterable[Path]) -> bool:
    chosen = sorted(files)
    with ThreadPoolExecutor(2) as pool:
        failed = [file for file, held in zip(chosen, pool.map(holds, chosen), strict=True) if not held]
    print(*failed, f"{title}: {len(chosen) - len(failed)}/{len(chosen)}", sep="\n")
    return bool(chosen) and not failed


results = [
    count("flat text", flattens, FILES.glob("flat_prettyprint/*.dia")),
    count("pretty-printing", prints, FILES.glob("prettyprint/*.dia")),
    count("interception conflicts", finds_conflicts, FILES.glob("detect_interception_conflicts/*.dia")),
    count("whether there is C", generates, (file for file in CODE if CODE[file] != "-" and file.parent.name != "fixme")),
    count("what the C prints", runs, FILES.glob("code_generation/*.dia")),
    count("traces in C", reproduces, CORPUS.rglob("*.in.csv")),
]
sys.exit(not all(results))
