"""Our stations, in the example `pulse_gateway`, with other people's centres."""

import contextlib
import os
import random
import socket
import subprocess
import tempfile
import threading
import time
import tty
from collections.abc import Callable, Iterator

import centres
import taps
import tool

POINTS = 200
COUNTER = 1_000_000


@contextlib.contextmanager
def gateway(uplink: str, *state: str) -> Iterator[tuple[str, Callable[[], object]]]:
    """Yields where it listens, and a function that gives it a pulse. It ends by SIGKILL."""
    with socket.create_server(("127.0.0.1", 0)) as field:
        command = [f"{os.environ['EXAMPLES']}/pulse_gateway", f"tcp://127.0.0.1:{field.getsockname()[1]}", uplink, "2", str(POINTS), *state]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                line = process.stderr.readline()
                assert line.startswith("listening on "), line
                threading.Thread(target=process.stderr.read, daemon=True).start()
                with field.accept()[0] as meter:
                    yield line.split()[-1], lambda: meter.send(b"!")
            finally:
                process.kill()


def refusal(command: Callable[[], object]) -> int:
    try:
        command()
    except centres.Refused as refused:
        return refused.args[0].cause
    raise AssertionError("it was not refused")


def exercise(centre: centres.Centre, pulse: Callable[[], object]) -> None:
    values = [(item.kind, item.ca, item.ioa, item.value, item.flags) for item in centre.interrogate(2)]
    assert values == [("float", 2, point, point, set()) for point in range(1, POINTS + 1)], values
    assert centre.read(2, 7).value == 7
    centre.test(1)
    centre.set_clock(1)
    for _ in range(40):
        pulse()
    assert centre.wait(kind="counter", value=40).time is not None
    assert [item.value for item in centre.received if item.cause == 3] == list(range(1, 41))
    assert [(item.ioa, item.value, item.sequence) for item in centre.counters(1)] == [(COUNTER, 40, 0)]
    assert refusal(lambda: centre.interrogate(3)) == 46
    assert refusal(lambda: centre.set_point(1, 5, 1.5)) == 44
    if centre.name != "c104":
        centre.reset(1)
        assert refusal(lambda: centre.read(1, POINTS + 1)) == 47
    print(f"{centre.name}: {len(centre.received)} objects from our station")


def survives_kills() -> None:
    """No count is missing or given out twice, whenever the process is killed."""
    chance = random.Random(1)
    counts: dict[int, bytes] = {}
    with tempfile.TemporaryDirectory() as folder:
        for is_last in [False] * 20 + [True]:
            with gateway("127.0.0.1:0", f"{folder}/state") as (address, pulse):
                for _ in range(0 if is_last else chance.randrange(30)):
                    pulse()
                    time.sleep(chance.random() / 500)
                if is_last or chance.random() < 0.5:
                    asked = tool.run("iec104", "counters", address, "--common-address", 1, "--json")
                    assert asked.returncode == 0, asked.stderr
                    objects = tool.objects(asked, "object")
                    for reading in objects:
                        if reading["cot"] == 3:
                            assert counts.setdefault(reading["value"], reading["time"]) == reading["time"]
    [total] = [reading["value"] for reading in objects if reading["cot"] == 37][-1:]
    assert total > 50 and list(counts) == list(range(1, total + 1)), (total, list(counts))
    print(f"20 kills: all {total} counter readings arrived in order")


def reopens_its_serial_port() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first, first_end = os.openpty()
        tty.setraw(first_end)
        os.symlink(os.ttyname(first_end), f"{folder}/port")
        with gateway(f"{folder}/port") as (_, pulse), taps.serial() as (ours, theirs):
            os.remove(f"{folder}/port")
            os.symlink(theirs, f"{folder}/port")
            os.close(first)
            pulse()
            with centres.hat_101(ours) as centre:
                centre.wait(kind="counter", value=1)
    print("-101: a lost port was opened again")


for connect in centres.hat_104, centres.c104_104:
    with gateway("127.0.0.1:0") as (address, pulse), connect(address) as centre:
        exercise(centre, pulse)
with taps.serial() as (ours, theirs), gateway(theirs) as (_, pulse), centres.hat_101(ours) as centre:
    exercise(centre, pulse)
survives_kills()
reopens_its_serial_port()
