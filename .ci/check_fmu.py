"""Check the command's FMUs under FMPy.

usage: check_fmu.py COMMAND
"""

import csv
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import fmpy
from fmpy.validation import validate_fmu

COMMAND = sys.argv[1]
SCRATCH = tempfile.TemporaryDirectory()
COUNTER = """
diagramtype Count(in: Int => out: Int) { var n: Int; Add_1; connect(in, Add_1.in1); connect(n, Add_1.in2);
  connect(Add_1, n); connect(Add_1, out); }
diagramtype Probe(in: Int) { output seen: Int; connect(in, seen); }
diagramtype Main { input step: Int; input divisor: Int; output rest: Int; count: Count; probe: Probe; Mod_1;
  connect(step, count); connect(count, probe); connect(count, Mod_1.in1); connect(divisor, Mod_1.in2); connect(Mod_1, rest); }
"""


def output(*arguments: str, given: str = "", compiler: str = "cc") -> str:
    environment = {**os.environ, "CC": compiler}
    return subprocess.run([COMMAND, *arguments], input=given, stdout=subprocess.PIPE, text=True, check=True, env=environment).stdout


def export(name: str, *arguments: str, given: str = "") -> str:
    path = f"{SCRATCH.name}/{name}.fmu"
    output("translate", *arguments, "-o", path, given=given, compiler="cc -Wall -Wextra -Werror -pedantic")
    assert validate_fmu(path) == [], validate_fmu(path)
    return path


def started(path: str, values: dict[str, float], stop: float | None = None) -> tuple[Any, dict[str, int]]:
    description = fmpy.read_model_description(path)
    reference = {variable.name: variable.valueReference for variable in description.modelVariables}
    fmu = fmpy.instantiate_fmu(fmpy.extract(path, tempfile.mkdtemp(dir=SCRATCH.name)), description, logger=lambda *_: None)
    fmu.setReal([reference[name] for name in values], list(values.values()))
    fmu.setupExperiment(startTime=0.0, stopTime=stop)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu, reference


def status_of_step(fmu: Any, time: float, step: float) -> int:
    try:
        fmu.doStep(time, step)
    except fmpy.fmi1.FMICallException as failure:
        return int(failure.status)
    return 0


def a_ladder_reproduces_its_trace() -> None:
    fmu, reference = started(export("motor", "fixtures/motor.svg", "--period", "1s"), {})
    inputs = csv.DictReader(Path("fixtures/motor.csv").read_text().splitlines())
    trace = list(csv.DictReader(output("run", "fixtures/motor.svg", "--inputs", "fixtures/motor.csv", "--period", "1s").splitlines()))
    assert any(row["Pump"] == "true" for row in trace)
    for time, (given, wanted) in enumerate(zip(inputs, trace, strict=True)):
        fmu.setBoolean([reference[name] for name in given], [cell.lower() in ("1", "true") for cell in given.values()])
        fmu.doStep(time, 1.0)
        assert fmu.getBoolean([reference[name] for name in wanted]) == [cell == "true" for cell in wanted.values()], time


def counter(execution_time: float) -> tuple[Any, dict[str, int]]:
    fmu, reference = started(export("counter", "-", given=COUNTER), {"sampling-period": 0.4, "execution-time": execution_time})
    fmu.setInteger([reference["step"], reference["divisor"]], [1, 2])
    return fmu, reference


def counts(fmu: Any, reference: dict[str, int], steps: range) -> list[int]:
    return [status_of_step(fmu, number * 0.1, 0.1) or fmu.getInteger([reference["probe_seen"]])[0] for number in steps]


def outputs_wait_for_the_execution_time() -> None:
    assert counts(*counter(0.0), range(9)) == [1, 1, 1, 1, 2, 2, 2, 2, 3]
    assert counts(*counter(0.3), range(9)) == [0, 0, 1, 1, 1, 1, 2, 2, 2]
    assert counts(*counter(0.4), range(9)) == [0, 0, 0, 1, 1, 1, 1, 2, 2]


def a_master_can_roll_back() -> None:
    fmu, reference = counter(0.3)
    counts(fmu, reference, range(5))
    saved = fmu.getFMUstate()
    serialised = fmu.serializeFMUstate(saved)
    first = counts(fmu, reference, range(5, 14))
    fmu.setInteger([reference["step"]], [100])
    fmu.setFMUstate(saved)
    assert counts(fmu, reference, range(5, 14)) == first == [1, 2, 2, 2, 2, 3, 3, 3, 3]
    other, _ = counter(0.0)
    other.setFMUstate(other.deSerializeFMUstate(serialised))
    assert counts(other, reference, range(5, 14)) == first


def a_long_step_is_discarded_and_a_fault_is_an_error() -> None:
    fmu, reference = counter(0.0)
    assert status_of_step(fmu, 0.0, 0.5) == 2
    fmu.setInteger([reference["divisor"]], [0])
    assert status_of_step(fmu, 0.0, 0.1) == 3


def no_step_follows_the_end() -> None:
    fmu, _ = counter(0.0)
    fmu.terminate()
    assert status_of_step(fmu, 0.0, 0.1) == 3
    fmu, reference = started(export("counter", "-", given=COUNTER), {}, stop=1.5)
    fmu.setInteger([reference["divisor"]], [2])
    assert [status_of_step(fmu, time, 1.0) for time in (0.0, 1.0)] == [0, 3]


def the_tank_settles() -> None:
    library = f"{SCRATCH.name}/regulators.dia"
    output("translate", "fixtures/regulators.svg", "-o", library)
    tank = export("tank", "fixtures/tank.svg", "--with", library)
    said = subprocess.run([sys.executable, "fixtures/tank.py", tank], stdout=subprocess.PIPE, text=True, check=True).stdout
    assert abs(float(said.split()[1]) - 1.0) < 0.01, said


def without_a_compiler_there_is_the_source() -> None:
    path = f"{SCRATCH.name}/source.fmu"
    output("translate", "-", "-o", path, given=COUNTER, compiler="no-such-compiler")
    assert zipfile.ZipFile(path).namelist() == ["modelDescription.xml", "sources/model.c"]


for check in [
    a_ladder_reproduces_its_trace,
    outputs_wait_for_the_execution_time,
    a_master_can_roll_back,
    a_long_step_is_discarded_and_a_fault_is_an_error,
    no_step_follows_the_end,
    the_tank_settles,
    without_a_compiler_there_is_the_source,
]:
    check()
    print("ok:", check.__name__.replace("_", " "))
