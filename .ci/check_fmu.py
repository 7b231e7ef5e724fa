"""Check the command's FMUs under FMPy.

usage: check_fmu.py COMMAND
"""

import csv
import os
import signal
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from time import sleep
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
DOSING = """
TYPE Phase : (Idle, Busy); END_TYPE
PROGRAM Dosing
VAR_INPUT Enable : BOOL := TRUE; Dose : REAL := 50.0; Wait : TIME := T#1.5s; Label : STRING := '<a> "b"'; Mask : DWORD; Stamp : DT; END_VAR
VAR_OUTPUT Given : REAL := 7.0; Done : BOOL; Scans : DINT; Title : STRING; Half : DWORD; Later : DT; State : Phase; END_VAR
VAR Gain : INT := 2; Delay : TON; END_VAR
Given := Dose * Gain; Scans := Scans + 1; Delay(IN := Enable, PT := Wait, Q => Done);
Title := CONCAT(Label, ' 1'); Half := SHR(Mask, 1); Later := Stamp + Wait; State := Busy;
END_PROGRAM
"""
DELAY = """
import control.TON;
diagramtype Main { output done: Bool; delay: TON; connect(true, delay.IN); connect(1500, delay.PT); connect(delay.Q, done); }
"""
BASIN = """
PROGRAM Basin
VAR_INPUT Valve : LREAL; END_VAR VAR_OUTPUT Level : LREAL; END_VAR VAR Drain : LREAL := 0.2; END_VAR
Level := MAX(Level + (0.5 * LIMIT(0.0, Valve, 1.0) - Drain * SQRT(Level)) / 16.0, 0.0);
END_PROGRAM
"""
# The category of each message that an FMU has logged.
LOGGED: list[str] = []


def output(*arguments: str, given: str = "", compiler: str = "cc") -> str:
    environment = {**os.environ, "CC": compiler}
    return subprocess.run([COMMAND, *arguments], input=given, stdout=subprocess.PIPE, text=True, check=True, env=environment).stdout


def export(name: str, *arguments: str, given: str = "") -> str:
    path = f"{SCRATCH.name}/{name}.fmu"
    output("translate", *arguments, "-o", path, given=given, compiler="cc -Wall -Wextra -Werror -pedantic")
    assert validate_fmu(path) == [], validate_fmu(path)
    return path


def log(_environment: Any, _instance: bytes, _status: int, category: bytes, _message: bytes) -> None:
    LOGGED.append(category.decode())


def started(path: str, values: dict[str, float], stop: float | None = None) -> tuple[Any, dict[str, int]]:
    description = fmpy.read_model_description(path)
    reference = {variable.name: variable.valueReference for variable in description.modelVariables}
    fmu = fmpy.instantiate_fmu(fmpy.extract(path, tempfile.mkdtemp(dir=SCRATCH.name)), description, logger=log)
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


def a_long_step_runs_all_its_periods() -> None:
    for execution_time, shown in [(0.0, [3, 5]), (0.3, [2, 5])]:
        fmu, reference = counter(execution_time)
        assert [status_of_step(fmu, time, 1.0) or fmu.getInteger([reference["probe_seen"]])[0] for time in (0.0, 1.0)] == shown
    result = fmpy.simulate_fmu(export("dosing", "-", given=DOSING), stop_time=500)
    assert result["Scans"][-1] == 5000, result[-1]


def a_fault_is_an_error_in_a_declared_category() -> None:
    fmu, reference = counter(0.0)
    fmu.setInteger([reference["divisor"]], [0])
    assert status_of_step(fmu, 0.0, 0.1) == 3
    declared = [category.name for category in fmpy.read_model_description(f"{SCRATCH.name}/counter.fmu").logCategories]
    assert LOGGED[-1] in declared, LOGGED


def variables_start_with_their_initial_values() -> None:
    path = export("dosing", "-", given=DOSING)
    starts = {variable.name: variable.start for variable in fmpy.read_model_description(path).modelVariables}
    assert [starts[name] for name in ("Enable", "Dose", "Given", "Wait", "Label", "Gain")] == ["true", "50.0", "7.0", "1500", '<a> "b"', "2"]
    fmu, reference = started(path, {})
    assert fmu.getReal([reference["Given"]]) == [7.0]
    fmu.doStep(0.0, 0.1)
    assert fmu.getReal([reference["Given"]]) == [100.0]
    fmu.setInteger([reference["Gain"]], [3])
    fmu.doStep(0.1, 0.1)
    assert fmu.getReal([reference["Given"]]) == [150.0]


def every_type_is_carried() -> None:
    fmu, reference = started(export("dosing", "-", given=DOSING), {"Mask": 4294967295.0, "Stamp": 1700000000.25})
    fmu.setString([reference["Label"]], ["tank"])
    fmu.doStep(0.0, 0.1)
    assert fmu.getReal([reference["Half"], reference["Later"]]) == [2147483647.0, 1700000001.75]
    assert fmu.getString([reference["Title"]]) == [b"tank 1"]
    assert fmu.getInteger([reference["State"]]) == [1]


def timers_follow_the_sampling_period() -> None:
    fmu, reference = started(export("dosing", "-", given=DOSING), {"sampling-period": 0.5})
    done = [status_of_step(fmu, scan * 0.5, 0.5) or fmu.getBoolean([reference["Done"]])[0] for scan in range(4)]
    assert done == [False, False, False, True]


def bloqqi_timers_follow_the_sampling_period_of_their_instance() -> None:
    path = export("delay", "-", given=DELAY)
    for period, scans in [(0.5, 3), (0.1, 15)]:
        fmu, reference = started(path, {"sampling-period": period})
        done = [status_of_step(fmu, scan * period, period) or fmu.getBoolean([reference["done"]])[0] for scan in range(20)]
        assert done.index(True) == scans, done


def the_source_shows_only_prefixed_functions() -> None:
    headers = f"-I{Path(fmpy.__file__).parent / 'c-code'}"
    for program, flags, prefix in [(DOSING, [], "Dosing_fmi2"), (COUNTER, [], "Main_fmi2"), (DOSING, [headers], "fmi2")]:
        source = zipfile.ZipFile(export("source", "-", given=program)).extract("sources/model.c", SCRATCH.name)
        subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", *flags, "-c", source, "-o", f"{source}.o"], check=True)
        listed = subprocess.run(["nm", "-g", "--defined-only", f"{source}.o"], stdout=subprocess.PIPE, text=True, check=True).stdout
        names = [line.split()[-1] for line in listed.splitlines()]
        assert f"{prefix}DoStep" in names and all(name.startswith(prefix) for name in names), names


def no_step_follows_the_end() -> None:
    fmu, _ = counter(0.0)
    fmu.terminate()
    assert status_of_step(fmu, 0.0, 0.1) == 3
    fmu, reference = started(export("counter", "-", given=COUNTER), {}, stop=1.5)
    fmu.setInteger([reference["divisor"]], [2])
    assert [status_of_step(fmu, time, 1.0) for time in (0.0, 1.0)] == [0, 3]


def a_closed_loop_gives_what_fmpy_gives() -> None:
    """FMPy steps the FMUs of both sides. The command runs the controller itself, and loads the other."""
    drawing = ["fixtures/tank.svg", "--with", f"{SCRATCH.name}/regulators.dia"]
    output("translate", "fixtures/regulators.svg", "-o", drawing[-1])
    controller = export("tank", *drawing)
    model = export("basin", "-", "--period", "250ms", given=BASIN)
    for execution_time in (0.0, 0.25, 1.0):
        regulator, its = started(controller, {"setpoint": 0.6, "execution-time": execution_time})
        basin, own = started(model, {"Drain": 0.3})
        levels = []
        for time in (step * 0.25 for step in range(4 * 240 + 1)):
            levels += basin.getReal([own["Level"]])
            regulator.setReal([its["level"]], levels[-1:])
            before = regulator.getReal([its["valve"]])
            regulator.doStep(time, 0.25)
            # An FMU shows at the end of a step what was ready at its start.
            basin.setReal([own["Valve"]], before if execution_time else regulator.getReal([its["valve"]]))
            basin.doStep(time, 0.25)
        flags = ["--plant", model, "--period", "1s", "--execution-time", f"{execution_time}s", "--until", "240s", "--inputs", "-"]
        rows = csv.DictReader(output("run", *drawing, *flags, given="setpoint,plant.Drain\n0.6,0.3\n").splitlines())
        assert [float(row["plant.Level"]) for row in rows] == levels[::4], execution_time
        assert abs(levels[-1] - 0.6) < 0.01, levels[-1]


def without_a_compiler_there_is_the_source() -> None:
    path = f"{SCRATCH.name}/source.fmu"
    output("translate", "-", "-o", path, given=COUNTER, compiler="no-such-compiler")
    assert zipfile.ZipFile(path).namelist() == ["modelDescription.xml", "sources/model.c"]


def a_long_function_is_not_optimised() -> None:
    for count, level in [(3, "-O2"), (2000, "-O0")]:
        outputs = "".join(f"output y{number}: Int;" for number in range(count))
        wires = "".join(f"connect(1, y{number});" for number in range(count))
        compiler = Path(SCRATCH.name, "noting.sh")
        compiler.write_text('echo "$@" >"$0.flags"; exit 1')
        program = f"diagramtype Main {{ {outputs} {wires} }}"
        output("translate", "-", "-o", f"{SCRATCH.name}/long.fmu", given=program, compiler=f"sh {compiler}")
        assert level in Path(f"{compiler}.flags").read_text().split()


def wait_until(holds: Callable[[], bool]) -> None:
    for _ in range(600):
        if holds():
            return
        sleep(0.05)
    raise TimeoutError


def an_export_that_is_stopped_leaves_nothing_behind() -> None:
    temporary, compiler = Path(tempfile.mkdtemp(dir=SCRATCH.name)), Path(SCRATCH.name, "slow.sh")
    compiler.write_text("touch begun; sleep 60")
    environment = {**os.environ, "CC": f"sh {compiler}", "TMPDIR": str(temporary)}
    arguments = [COMMAND, "translate", "fixtures/motor.svg", "-o", f"{SCRATCH.name}/stopped.fmu"]
    with subprocess.Popen(arguments, env=environment, start_new_session=True) as command:
        wait_until(lambda: any(temporary.glob("*/begun")))
        os.killpg(command.pid, signal.SIGTERM)
    wait_until(lambda: not any(temporary.iterdir()))


for check in [
    a_ladder_reproduces_its_trace,
    outputs_wait_for_the_execution_time,
    a_master_can_roll_back,
    a_long_step_runs_all_its_periods,
    a_fault_is_an_error_in_a_declared_category,
    variables_start_with_their_initial_values,
    every_type_is_carried,
    timers_follow_the_sampling_period,
    bloqqi_timers_follow_the_sampling_period_of_their_instance,
    the_source_shows_only_prefixed_functions,
    no_step_follows_the_end,
    a_closed_loop_gives_what_fmpy_gives,
    without_a_compiler_there_is_the_source,
    a_long_function_is_not_optimised,
    an_export_that_is_stopped_leaves_nothing_behind,
]:
    check()
    print("ok:", check.__name__.replace("_", " "))
