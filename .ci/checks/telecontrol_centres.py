"""Our control centres with other people's stations."""

import contextlib
import datetime
import os
import socket
import subprocess
import threading
import time
from typing import Any

import c104
from hat.drivers import iec101, iec104, net
from hat.drivers.iec60870 import link

import centres
import taps
import tool

NOON = iec101.time_from_datetime(datetime.datetime(2026, 3, 6, 12, 0, 1, 500_000).astimezone())
GOOD = iec101.MeasurementQuality(False, False, False, False, False)
# More than 32768, so that the sequence numbers wrap.
BURST = 33_000


def ask(verb: str, address: str, *options: Any) -> list[dict[str, Any]]:
    with taps.tcp(address) as tap:
        finished = tool.run("iec104", verb, tap, "--json", *options)
        assert finished.returncode == 0 and not finished.stderr, finished.stderr
    return tool.objects(finished, "object")


def answers(request: Any, floats: int) -> list[Any]:
    """What a station of hat-drivers says to an interrogation."""
    cause = iec101.DataResCause
    if isinstance(request, iec101.InterrogationMsg):
        switch = iec101.DoubleData(iec101.DoubleValue.ON, iec101.IndicationQuality(False, True, False, False))
        tap = iec101.StepPositionData(iec101.StepPositionValue(-3, True), GOOD)
        data = [switch, tap, *(iec101.FloatingData(iec101.FloatingValue(232.5), GOOD) for _ in range(floats))]
        values = [iec101.DataMsg(False, 0, 1, ioa, datum, None, cause.INTERROGATED_STATION) for ioa, datum in enumerate(data, 1)]
    elif request.freeze == iec101.FreezeCode.READ:
        counter = iec101.BinaryCounterData(iec101.BinaryCounterValue(-4711), iec101.CounterQuality(False, True, False, 9))
        values = [iec101.DataMsg(False, 0, 1, 70_000, counter, NOON, cause.INTERROGATED_COUNTER)]
    else:
        values = []
    ends = iec101.CommandResCause.ACTIVATION_CONFIRMATION, iec101.CommandResCause.ACTIVATION_TERMINATION
    confirmation, termination = (request._replace(asdu_address=1, cause=end) for end in ends)
    return [confirmation, *values, termination]


def hat_104() -> None:
    floats = 2

    async def serve(connection: iec104.Connection) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                for request in await connection.receive():
                    for answer in answers(request, floats):
                        await connection.send([answer])

    with centres.event_loop() as run:
        server = run(iec104.listen(serve, net.TcpAddress("127.0.0.1", 0)))
        address = f"127.0.0.1:{server.info.addresses[0].port}"
        found = [(o["typ"], o["ioa"], o["value"], o["flags"]) for o in ask("interrogate", address)]
        assert found == [(3, 1, "on", ["not topical"]), (5, 2, -3, ["transient"]), (13, 3, 232.5, []), (13, 4, 232.5, [])], found
        [counter] = ask("counters", address, "--freeze", "--common-address", 1)
        assert (counter["ioa"], counter["value"], counter["sequence"]) == (70_000, -4711, 9), counter
        assert counter["time"] == "2026-03-06T12:00:01.500" and "adjusted" in counter["flags"], counter

        floats = BURST
        finished = tool.run("iec104", "interrogate", address, "--json", "--common-address", 1)
        assert finished.returncode == 0, finished.stderr
        assert [o["ioa"] for o in tool.objects(finished, "object")] == list(range(1, BURST + 3))
        run(server.async_close())
    print(f"our centre on -104: hat-drivers' station, with {BURST} ASDUs across the wrap")


def c104_104() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = c104.Server(ip="127.0.0.1", port=port)
    for ca in 1, 2:
        station = server.add_station(common_address=ca)
        for ioa in range(1, 101):
            station.add_point(io_address=ioa, type=c104.Type.M_ME_NC_1).value = ioa / 4
    counter = station.add_point(io_address=500, type=c104.Type.M_IT_TB_1)
    counter.value = 4711
    server.start()
    address = f"127.0.0.1:{port}"
    try:
        found = sorted((o["ca"], o["ioa"], o["value"]) for o in ask("interrogate", address) if o["cot"] == 20)
        assert found == [(ca, ioa, ioa / 4) for ca in (1, 2) for ioa in range(1, 101)], found
        found = [(o["cot"], o["ioa"], o["value"]) for o in ask("counters", address, "--common-address", 2)]
        assert found == [(37, 500, 4711)], found

        def report() -> None:
            while not server.has_active_connections:
                time.sleep(0.01)
            counter.transmit(cause=c104.Cot.SPONTANEOUS)

        threading.Thread(target=report, daemon=True).start()
        # With this t3 the connection is tested several times.
        found = [(o["cot"], o["value"]) for o in ask("follow", address, "--duration", 2, "--t3", 0.3)]
        assert found == [(3, 4711)], found
        refused = tool.run("iec104", "interrogate", address, "--common-address", 9)
        assert refused.returncode == 1 and b"refused" in refused.stderr, refused
    finally:
        server.stop()
    print("our centre on -104: c104's station")


def hat_101() -> None:
    async def serve(slave: Any) -> None:
        sizes = iec101.CauseSize.ONE, iec101.AsduAddressSize.TWO, iec101.IoAddressSize.TWO
        connection = iec101.Connection(await slave.open_connection(1), *sizes)
        [request] = await connection.receive()
        for answer in answers(request, 20):
            await connection.send([answer])

    async def start(path: str) -> Any:
        slave = await link.create_slave_link(path, link.AddressSize.TWO, **centres.PTY)
        slave.async_group.spawn(serve, slave)
        return slave

    with taps.serial(link=2, cause=1, ioa=2) as (ours, theirs), centres.event_loop() as run:
        slave = run(start(theirs))
        finished = subprocess.run([f"{os.environ['EXAMPLES']}/iec101_centre", ours], capture_output=True, text=True, timeout=60)
        run(slave.async_close())
        assert finished.returncode == 0, finished.stderr
    lines = finished.stdout.splitlines()
    assert lines[0].startswith("cause 7 address 0") and lines[1].startswith("cause 20 address 1: DoublePoint(On"), lines
    assert lines[3:] == [f"cause 20 address {ioa}: Float(232.5, Quality(0))" for ioa in range(3, 23)], lines
    print("our centre on -101: hat-drivers' station")


hat_104()
c104_104()
hat_101()
