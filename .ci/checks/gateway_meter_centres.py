"""Other people's control centres against `meterwire iec62056 gateway`. tshark reads all traffic."""

import contextlib
import pathlib
import tempfile
import time
from collections.abc import Iterator

import centres
import taps
import tool

# The tool's demonstration meter shows 8048.375 kWh, 1312.006 kWh and 231.4 V.
TABLE = """
# No second round comes: this period does not divide a day, so it counts from the start.
cycle = 86399
[[meter]]
common_address = 1
failure_ioa = 1
[[meter.counter]]
code = "1.8.0"
ioa = 101
group = 1
[[meter.counter]]
code = "2.8.0"
ioa = 102
[[meter.measurand]]
code = "32.7.0"
ioa = 201
"""
IMPORT, EXPORT, VOLTAGE = 8_048_375, 1_312_006, 231.4
FREEZE = 1


@contextlib.contextmanager
def gateway(meter: str, folder: pathlib.Path, *options: object) -> Iterator[str]:
    """Yields what it listens on, and ends it with SIGKILL."""
    table = folder / "table.toml"
    table.write_text(TABLE)
    with tool.serve("iec62056", "gateway", f"tcp://{meter}", "--table", table, *options) as address:
        yield address


def values(items: list[centres.Item]) -> list[tuple[int, object, int | None]]:
    assert not any(item.flags for item in items), items
    return [(item.ioa, item.value, item.sequence) for item in items]


def is_refused(centre: centres.Centre, ca: int, freeze: int) -> bool:
    try:
        centre.counters(ca, freeze=freeze)
    except centres.Refused:
        return True
    return False


def converse(centre: centres.Centre, can_reset: bool = True) -> None:
    centre.wait(kind="initialized", ca=1, value=0)
    assert centre.wait(kind="counter", cause=3, ioa=101, value=IMPORT).time
    interrogated = values(centre.interrogate(1))
    assert interrogated == [(1, False, None), (201, VOLTAGE, None)], interrogated
    assert values([centre.read(1, 201)]) == [(201, VOLTAGE, None)]
    centre.test(1)
    centre.set_clock(1)

    assert values(centre.counters(1)) == [(101, IMPORT, 1), (102, EXPORT, 1)]
    centre.counters(1, group=1, freeze=FREEZE)
    frozen = centre.wait(kind="counter", cause=3, ioa=101, sequence=2)
    [read] = centre.counters(1, group=1)
    assert (read.cause, read.value, read.sequence, read.time) == (38, IMPORT, 2, frozen.time), read
    assert is_refused(centre, 1, freeze=3) and is_refused(centre, 9, freeze=0)

    if can_reset:
        start = len(centre.received)
        centre.reset(1)
        centre.wait(start=start, kind="initialized", value=2)
        centre.wait(start=start, kind="float", cause=3, value=VOLTAGE)
    print(f"{centre.name}: the meter gateway answers every command")


def wait_for_counters(state: pathlib.Path, count: int) -> None:
    """Until the state file holds so many unsent readings of 1.8.0."""
    reading = bytes([37, 1, 3, 0, 1, 0, 101, 0, 0]) + IMPORT.to_bytes(4, "little")
    deadline = time.monotonic() + centres.TIMEOUT
    while not state.exists() or state.read_bytes().count(reading) < count:
        assert time.monotonic() < deadline, "the counters did not reach the state file"
        time.sleep(0.05)


def survive_kills(meter: str, folder: pathlib.Path) -> None:
    state = folder / "gateway.state"
    options = "--listen", 0, "--state", state
    with gateway(meter, folder, *options):
        wait_for_counters(state, 1)
    with gateway(meter, folder, *options):
        wait_for_counters(state, 2)
    with gateway(meter, folder, *options) as address, centres.hat_104(address) as centre:
        centre.interrogate(1)
        unsent = [item for item in centre.received if item.kind == "counter"]
        assert values(unsent) == [(101, IMPORT, 0), (102, EXPORT, 0)] * 3, unsent
        assert unsent[0].time < unsent[2].time < unsent[4].time
        centre.counters(1, group=1, freeze=FREEZE)
        before = centre.counters(1)
        assert values(before) == [(101, IMPORT, 1), (102, EXPORT, 1)]
    with gateway(meter, folder, *options) as address, centres.hat_104(address) as centre:
        # What was acknowledged just before the kill may come again, and comes before this readout.
        started = centre.wait(lambda item: item.time is not None and item.time > before[1].time, kind="float")
        after = centre.counters(1)
        assert after[0] == before[0] and after[0].time < started.time, after
        assert values(after[1:]) == [(102, EXPORT, 2)]
    print("kill -9 loses no unsent counter, frozen count or sequence number of the meter gateway")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, tool.serve("iec62056", "serve") as meter:
        folder = pathlib.Path(name)
        with gateway(meter, folder, "--listen", 0) as address, centres.hat_104(address) as centre:
            converse(centre)
        with gateway(meter, folder, "--listen", 0) as address, centres.c104_104(address) as centre:
            converse(centre, can_reset=False)
        with taps.serial() as (theirs, ours), gateway(meter, folder, "--serial", ours):
            with centres.hat_101(theirs) as centre:
                converse(centre)
        survive_kills(meter, folder)


main()
