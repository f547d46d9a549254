"""hat-drivers and c104 as the control centres of `dsfg gateway`, in front of `dsfg serve`."""

import contextlib
import pathlib
import re
import socket
import tempfile
from collections.abc import Callable, Iterator

import centres
import taps
import tool

TABLE = "cli/tests/fixtures/gas-table.toml"
LOOPBACK = "--listen", "127.0.0.1:0"
# By object address: what the converter holds, after the table's scales.
POINTS = {
    201: ("single", 0, set()),
    301: ("float", 11.25, set()),
    302: ("scaled", 4200, set()),
    303: ("normalized", 0.25, set()),
    401: ("scaled", 0, {"not_topical"}),
}
REMOTE_RESET = 2
STARTDT = bytes.fromhex("68 04 07000000")
FREEZE = bytes.fromhex("68 0e 0000 0000  65 01 0600 0100 000000 45")
# Type 37 with one object and cause 3, for 1/101.
FROZEN_COUNT = bytes.fromhex("25 01 0300 0100 650000")


def converter(address: str = "127.0.0.1:0") -> contextlib.AbstractContextManager[str]:
    return tool.serve("dsfg", "serve", "--bus", "--user-open", "--code1", "0815", "--listen", address)


def gateway(bus: str, *options: str, table: str = TABLE) -> contextlib.AbstractContextManager[str]:
    """It ends with SIGKILL."""
    return tool.serve("dsfg", "gateway", f"tcp://{bus}", "--bus", "_", "--master", "--table", table, *options)


@contextlib.contextmanager
def refused(cause: int) -> Iterator[None]:
    try:
        yield
    except centres.Refused as refusal:
        assert refusal.args[0].cause == cause, refusal
    else:
        raise AssertionError("the command was not refused")


def freeze(centre: centres.Centre) -> tuple[int, int | None]:
    start = len(centre.received)
    centre.counters(1, freeze=1)
    count = centre.wait(start=start, kind="counter", cause=3, ioa=101, flags=frozenset())
    return count.value, count.sequence


def work(centre: centres.Centre, can_reset: bool = True) -> None:
    centre.wait(kind="initialized", ca=1)
    # hat-drivers divides a normalised value by 32767, not 32768.
    points = {item.ioa: (item.kind, round(item.value, 4), item.flags) for item in centre.interrogate(1)}
    assert points == POINTS, points
    centre.test(1)
    centre.set_clock(1)
    flow = centre.read(1, 302)
    assert (flow.value, flow.flags) == (4200, set()) and flow.time, flow

    # 105.00 in four digits.
    assert [freeze(centre), freeze(centre)] == [(500, 1), (500, 2)]
    counts = [(item.cause, item.value, item.sequence) for item in centre.counters(1, group=1)]
    assert counts == [(38, 500, 2)], counts

    centre.set_point(1, 501, 11.5)
    centre.wait(ioa=301, cause=3, value=11.5)
    # The converter takes no negative value.
    with refused(7):
        centre.set_point(1, 501, -1)
    with refused(47):
        centre.set_point(1, 599, 1)

    if can_reset:
        centre.reset(1)
        centre.wait(kind="initialized", value=REMOTE_RESET)
        assert freeze(centre) == (500, 3)
    print(f"{centre.name} works the gas gateway, and tshark reads the traffic")


def on_104(connect: Callable[[str], contextlib.AbstractContextManager[centres.Centre]], can_reset: bool) -> None:
    with converter() as bus, gateway(bus, *LOOPBACK, "--allow-set-points") as address, connect(address) as centre:
        work(centre, can_reset)


def on_101() -> None:
    sizes = "--cause-size", "1", "--common-address-size", "1", "--object-address-size", "2"
    with converter() as bus, taps.serial(cause=1, common=1, ioa=2) as (ours, theirs):
        with gateway(bus, "--serial", theirs, *sizes, "--allow-set-points"):
            with centres.hat_101(ours, cause=1, common=1, ioa=2) as centre:
                work(centre)


def set_points_need_their_option() -> None:
    with converter() as bus, gateway(bus, *LOOPBACK) as address, centres.hat_104(address) as centre:
        centre.interrogate(1)
        for ioa, value in (502, 815), (501, 11.5):
            with refused(7):
                centre.set_point(1, ioa, value)
        assert centre.read(1, 301).value == 11.25
    print("without --allow-set-points, nothing is written")


def an_unacknowledged_count_outlasts_a_kill(state: str) -> None:
    with converter() as bus:
        with gateway(bus, *LOOPBACK, "--state", state) as address:
            silent = socket.create_connection(tool.host_and_port(address), centres.TIMEOUT)
            silent.sendall(STARTDT + FREEZE)
            received = b""
            while FROZEN_COUNT not in received:
                octets = silent.recv(4096)
                assert octets, "the gateway has closed the connection"
                received += octets
        silent.close()
        with gateway(bus, *LOOPBACK, "--state", state) as address, centres.hat_104(address) as centre:
            count = centre.wait(kind="counter")
            assert (count.cause, count.value, count.sequence) == (3, 500, 1), count
            assert freeze(centre) == (500, 2)
    print("after kill -9, the unacknowledged count is sent again and the sequence goes on")


def a_lost_port_is_opened_again() -> None:
    with contextlib.ExitStack() as first:
        bus = first.enter_context(converter())
        with gateway(bus, *LOOPBACK, "--allow-set-points", "--general-poll", "5") as address:
            with centres.hat_104(address) as centre:
                centre.interrogate(1)
                centre.set_point(1, 501, 12)
                centre.wait(ioa=301, value=12)
                first.close()
                start = len(centre.received)
                with converter(bus):
                    centre.wait(start=start, ioa=301, value=11.25, flags=frozenset())
    print("the gas gateway opens a lost port again")


def the_manuals_tables_work(folder: pathlib.Path) -> None:
    tables = re.findall(r"```toml\n(.*?)```", pathlib.Path("docs/gas-gateway.md").read_text(), re.DOTALL)
    assert tables, "the manual has no table"
    for text in tables:
        (folder / "gas.toml").write_text(text)
        with converter() as bus, gateway(bus, *LOOPBACK, table=str(folder / "gas.toml")) as address:
            with centres.c104_104(address) as centre:
                assert any(item.ioa == 301 and not item.flags for item in centre.interrogate(1))
    print(f"the {len(tables)} tables of the manual work")


on_104(centres.hat_104, can_reset=True)
on_104(centres.c104_104, can_reset=False)
on_101()
set_points_need_their_option()
a_lost_port_is_opened_again()
with tempfile.TemporaryDirectory() as scratch:
    an_unacknowledged_count_outlasts_a_kill(f"{scratch}/state")
    the_manuals_tables_work(pathlib.Path(scratch))
