"""Check that Bloqqi programs give their traces when they are written for a PLC.

usage: bloqqi_on_plc.py COMMAND FOLDER

FOLDER holds NAME.dia, NAME.in.csv and NAME.out.csv. Each program is written as ST, IL, SCL and PLCopen XML, read back, and
run. If the variable MATIEC names a folder with iec2c and its lib, the ST and the IL are compiled by that too.
"""

import csv
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

COMMAND, FOLDER = sys.argv[1], Path(sys.argv[2])
MATIEC = os.environ.get("MATIEC")
ENDINGS = {"st": ".st", "il": ".il", "scl": ".scl", "plcopen": ".xml"}
# What a refusal must say, as only what the standard has no means for may be refused.
LACK = "IEC 61131-3 has no recursion"

Rows = list[dict[str, str]]


def call(*arguments: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(argument) for argument in arguments], cwd=folder, capture_output=True, text=True, check=False)


def rows_of(text: str) -> Rows:
    return list(csv.DictReader(text.splitlines()))


def pin_for(column: str, code: str) -> str:
    """The variable, or the member of one, that a column has become. A pin that was renamed has its old name in a comment."""
    main = code[max(code.find("PROGRAM Main"), 0) :].partition("END_PROGRAM")[0]
    renamed: dict[str, str] = {old: new for new, old in re.findall(r"(\w+) : \w+; \(\* drawn as: ([\w.]+)", main)}
    for old, new in renamed.items():
        if column == old or column.startswith(old + "."):
            return new + column.removeprefix(old)
    return column


def in_simulator(program: Path, code: Path, columns: list[str]) -> Rows:
    ran = call(COMMAND, "run", code, "--inputs", program.with_suffix(".in.csv"))
    # SCL and XML have the names of the ST, and IL renames a few more.
    text = (code if code.suffix == ".il" else code.with_suffix(".st")).read_text()
    return [{column: row.get(pin_for(column, text), "") for column in columns} for row in rows_of(ran.stdout)]


def under_matiec(program: Path, code: Path, columns: list[str]) -> Rows:
    def member(column: str) -> str:
        variable, dot, fields = pin_for(column, code.read_text()).upper().partition(".")
        return f"main_program.{variable}.value{dot}{fields}"

    lines = ["#include <stdio.h>", '#include "iec_std_lib.h"', '#include "POUS.h"', "TIME __CURRENT_TIME; BOOL __DEBUG;"]
    lines += ['#include "POUS.c"', "static MAIN main_program;", "int main() {", "MAIN_init__(&main_program, 0);"]
    lines.append(f'puts("{",".join(columns)}");')
    for scan, row in enumerate(rows_of(program.with_suffix(".in.csv").read_text())):
        lines += [f"{member(column)} = {number(cell)!r};" for column, cell in row.items()]
        lines.append(f"__CURRENT_TIME = (TIME){{{scan // 10}, {scan % 10 * 100_000_000}}}; MAIN_body__(&main_program);")
        values = ", ".join(f"(double){member(column)}" for column in columns)
        lines.append(f'printf("{",".join(["%.17g"] * len(columns))}\\n", {values});')
    (code.parent / "main.c").write_text("\n".join([*lines, "}\n"]))
    for step in (
        [f"{MATIEC}/iec2c", "-I", f"{MATIEC}/lib", code.name],
        ["cc", "-w", "-I", f"{MATIEC}/lib/C", "main.c", "-o", "main", "-lm"],
        ["./main"],
    ):
        ran = call(*step, folder=code.parent)
        if ran.returncode:
            print(code.name, ran.stderr[:500])
            return []
    return rows_of(ran.stdout)


def number(cell: str) -> float:
    return float({"true": "1", "false": "0"}.get(cell, cell))


def agree(found: Rows, wanted: Rows) -> bool:
    """Exactly, so a Real must have all its digits, and a zero its sign."""

    def values(rows: Rows) -> list[dict[str, str]]:
        return [{column: cell and repr(number(cell)) for column, cell in row.items()} for row in rows]

    return values(found) == values(wanted)


def verdicts(program: Path) -> dict[str, str]:
    """For each way to run it: `same`, `refused` or `DIFFERS`."""
    wanted = rows_of(program.with_suffix(".out.csv").read_text())
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        for language, ending in ENDINGS.items():
            code = Path(scratch, program.stem + ending)
            written = call(COMMAND, "translate", program, "--to", language, "--period", "100ms", "-o", code)
            runners: dict[str, Callable[[Path, Path, list[str]], Rows]] = {"in `run`": in_simulator}
            if MATIEC and language in ("st", "il"):
                runners["under matiec"] = under_matiec
            for place, runner in runners.items():
                if written.returncode:
                    verdict = "refused" if written.returncode == 1 and LACK in written.stderr else "DIFFERS"
                else:
                    verdict = "same" if agree(runner(program, code, list(wanted[0])), wanted) else "DIFFERS"
                found[f"{language} {place}"] = verdict
    return found


def main() -> int:
    programs = sorted(FOLDER.glob("*.dia"))
    with ThreadPoolExecutor(2) as pool:
        results = dict(zip(programs, pool.map(verdicts, programs), strict=True))
    for way in results[programs[0]]:
        others = [f"{program.stem} {found[way]}" for program, found in results.items() if found[way] != "same"]
        print(f"{way}: {len(programs) - len(others)}/{len(programs)} give their trace", *others, sep="; ")
    return any("DIFFERS" in found.values() for found in results.values())


if __name__ == "__main__":
    sys.exit(main())
