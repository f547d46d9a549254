"""Other people's control centres behind one interface. Needs hat-drivers, c104 and tshark.

    with centres.hat_104(address) as centre:      # or c104_104; tshark reads the traffic at the end
        assert [item.value for item in centre.interrogate(1)] == [232.9]

    with taps.serial() as (ours, theirs), tool.serve(..., "--serial", theirs), centres.hat_101(ours) as centre:
        centre.wait(kind="counter", cause=3)
"""

import asyncio
import contextlib
import dataclasses
import datetime
import threading
import time
from collections.abc import Callable, Coroutine, Iterator
from typing import Any

import c104
from hat.drivers import iec101, iec104, net, serial
from hat.drivers.iec60870 import link

import taps

TIMEOUT = 60
REFUSALS = range(44, 48)


@dataclasses.dataclass(frozen=True)
class Item:
    """An information object, as the centre has decoded it."""

    # A value: single, double, step, bits, normalized, scaled, float or counter. Otherwise: initialized,
    # interrogation, counters, read, clock, test, reset or set point.
    kind: str
    cause: int
    ca: int
    ioa: int = 0
    # A float is rounded to 7 digits.
    value: Any = None
    # Of: invalid, not_topical, substituted, blocked, overflow, adjusted, carry, negative.
    flags: frozenset[str] = frozenset()
    sequence: int | None = None
    # c104 stamps what has no time tag itself, so there this is None by the type.
    time: datetime.datetime | None = None

    @property
    def is_refusal(self) -> bool:
        return "negative" in self.flags or self.cause in REFUSALS


class Refused(Exception):
    """Its argument is the Item that refuses a command."""


class Centre:
    """Each command waits for its answer, and raises Refused if that is negative."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.received: list[Item] = []

    def wait(self, where: Callable[[Item], bool] = lambda _: True, start: int = 0, **fields: Any) -> Item:
        """The first item from received[start] on that has these fields and meets `where`."""
        deadline = time.monotonic() + TIMEOUT
        while time.monotonic() < deadline:
            for item in self.received[start:]:
                if where(item) and all(getattr(item, name) == value for name, value in fields.items()):
                    return item
            time.sleep(0.01)
        raise TimeoutError(f"{self.name} got no {fields}; the last were {self.received[-10:]}")

    def interrogate(self, ca: int) -> list[Item]:
        """The values with cause 20 that come up to the termination."""
        return [item for item in self._command("interrogation", ca, 10) if item.cause == 20]

    def counters(self, ca: int, group: int = 5, freeze: int = 0) -> list[Item]:
        """The counters with causes 37 to 41 that come up to the termination. `freeze` is FRZ."""
        return [item for item in self._command("counters", ca, 10, group, freeze) if 37 <= item.cause <= 41]

    def read(self, ca: int, ioa: int) -> Item:
        start = len(self.received)
        self._send("read", ca, ioa)
        answer = self.wait(lambda item: item.cause == 5 or item.kind == "read", start, ca=ca, ioa=ioa)
        if answer.is_refusal:
            raise Refused(answer)
        return answer

    def test(self, ca: int) -> None:
        """Type 107 on -104, and 104 on -101."""
        self._command("test", ca, 7)

    def set_clock(self, ca: int) -> None:
        """To the present time."""
        self._command("clock", ca, 7)

    def reset(self, ca: int) -> None:
        """A general reset of the process. c104 cannot send it."""
        self._command("reset", ca, 7)

    def set_point(self, ca: int, ioa: int, value: float) -> None:
        """Executes type 50, up to its confirmation."""
        self._command("set point", ca, 7, ioa, value)

    def _command(self, kind: str, ca: int, last_cause: int, *args: Any) -> list[Item]:
        start = len(self.received)
        self._send(kind, ca, *args)
        last = self.wait(lambda item: item.cause == last_cause or item.is_refusal, start, kind=kind, ca=ca)
        if last.is_refusal:
            raise Refused(last)
        items = self.received[start:]
        assert any(item.kind == kind and item.cause == 7 for item in items), "no confirmation came"
        return items[: items.index(last)]

    def _send(self, kind: str, ca: int, *args: Any) -> None:
        raise NotImplementedError


@contextlib.contextmanager
def hat_104(address: str) -> Iterator[Centre]:
    with taps.tcp(address) as tap, event_loop() as run:
        host, port = tap.split(":")
        connection = run(iec104.connect(net.TcpAddress(host, int(port)), supervisory_timeout=0.1))
        yield _Hat("hat-drivers on -104", iec104, connection, run)
        _let_acknowledge()
        run(connection.async_close())


@contextlib.contextmanager
def hat_101(
    path: str, address: int = 1, link_size: int = 1, cause: int = 2, common: int = 2, ioa: int = 3
) -> Iterator[Centre]:
    """`path` is the centre's end of `taps.serial`, which has tshark read the traffic."""

    async def connect() -> tuple[Any, Any]:
        master = await link.create_master_link(path, link.AddressSize(link_size), **PTY)
        raw = await master.open_connection(address, response_timeout=2, poll_class1_delay=None, poll_class2_delay=0.05)
        sizes = iec101.CauseSize(cause), iec101.AsduAddressSize(common), iec101.IoAddressSize(ioa)
        return master, iec101.Connection(raw, *sizes)

    with event_loop() as run:
        master, connection = run(connect())
        yield _Hat("hat-drivers on -101", iec101, connection, run)
        _let_acknowledge()
        run(master.async_close())


@contextlib.contextmanager
def c104_104(address: str) -> Iterator[Centre]:
    with taps.tcp(address) as tap:
        host, port = tap.split(":")
        client = c104.Client(command_timeout_ms=TIMEOUT * 1000)
        # Left to itself, c104 now and then connects and never sends STARTDT. So it is told to, below.
        connection = client.add_connection(ip=host, port=int(port), init=c104.Init.MUTED)
        connection.protocol_parameters.receive_window_size = 1
        centre = _C104(client, connection)
        client.start()
        try:
            deadline = time.monotonic() + TIMEOUT
            is_muted = True
            while connection.state != c104.ConnectionState.OPEN:
                assert time.monotonic() < deadline, f"c104 did not connect: {connection.state}"
                if is_muted and connection.state == c104.ConnectionState.OPEN_MUTED:
                    is_muted = not connection.unmute()
                time.sleep(0.01)
            yield centre
            _let_acknowledge()
        finally:
            client.stop()


# A pty has no parity bit.
PTY = {"baudrate": 9600, "parity": serial.Parity.NONE}


@contextlib.contextmanager
def event_loop() -> Iterator[Callable[[Coroutine[Any, Any, Any]], Any]]:
    """Yields a function that runs a coroutine on a loop in another thread, and gives its result."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    yield lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop).result(TIMEOUT)


def _let_acknowledge() -> None:
    """Otherwise the next centre would get the last ASDUs again."""
    time.sleep(0.3)


def _rounded(value: Any) -> Any:
    return float(f"{value:.7g}") if isinstance(value, float) else value


class _Hat(Centre):
    KINDS = {
        "SingleData": "single",
        "DoubleData": "double",
        "StepPositionData": "step",
        "BitstringData": "bits",
        "NormalizedData": "normalized",
        "ScaledData": "scaled",
        "FloatingData": "float",
        "BinaryCounterData": "counter",
        "InitializationMsg": "initialized",
        "InterrogationMsg": "interrogation",
        "CounterInterrogationMsg": "counters",
        "ReadMsg": "read",
        "ClockSyncMsg": "clock",
        "TestMsg": "test",
        "ResetMsg": "reset",
        "CommandMsg": "set point",
    }

    def __init__(self, name: str, module: Any, connection: Any, run: Callable[..., Any]) -> None:
        super().__init__(name)
        self._module, self._connection, self._run = module, connection, run

        async def receive() -> None:
            with contextlib.suppress(ConnectionError):
                while True:
                    self.received.extend([self._item(message) for message in await connection.receive()])

        async def spawn() -> None:
            connection.async_group.spawn(receive)

        run(spawn())

    def _item(self, message: Any) -> Item:
        data = getattr(message, "data", None)
        kind = self.KINDS[type(message if data is None else data).__name__]
        cause = getattr(message.cause, "value", message.cause)
        if kind == "initialized":
            return Item(kind, 4, message.asdu_address, value=cause)
        item = Item(kind, cause, message.asdu_address, getattr(message, "io_address", 0))
        if data is None:
            flags = {"negative"} if getattr(message, "is_negative_confirm", False) else set()
            return dataclasses.replace(item, flags=frozenset(flags))
        quality = data.quality._asdict()
        sequence = quality.pop("sequence", None)
        if kind == "counter":
            quality["carry"] = quality.pop("overflow")
        tag = message.time
        return dataclasses.replace(
            item,
            value=_rounded(data.value.value),
            flags=frozenset(name for name, is_set in quality.items() if is_set),
            sequence=sequence,
            time=tag and iec101.time_to_datetime(tag),
        )

    def _send(self, kind: str, ca: int, *args: Any) -> None:
        hat = self._module
        head = False, 0, ca
        now = hat.time_from_datetime(datetime.datetime.now(datetime.timezone.utc))
        activation = hat.CommandReqCause.ACTIVATION
        match kind, *args:
            case ["interrogation"]:
                message = hat.InterrogationMsg(*head, 20, False, activation)
            case ["counters", group, freeze]:
                message = hat.CounterInterrogationMsg(*head, group, hat.FreezeCode(freeze), False, activation)
            case ["read", ioa]:
                message = hat.ReadMsg(*head, ioa, hat.ReadReqCause.REQUEST)
            case ["test"]:
                number_and_time = (0x1234, now) if hat is iec104 else ()
                message = hat.TestMsg(*head, *number_and_time, hat.ActivationReqCause.ACTIVATION)
            case ["clock"]:
                message = hat.ClockSyncMsg(*head, now, False, hat.ClockSyncReqCause.ACTIVATION)
            case ["reset"]:
                message = hat.ResetMsg(*head, 1, hat.ActivationReqCause.ACTIVATION)
            case ["set point", ioa, value]:
                command = hat.FloatingCommand(hat.FloatingValue(value), False)
                no_time = (None,) if hat is iec104 else ()
                message = hat.CommandMsg(*head, ioa, command, False, *no_time, activation)
        self._run(self._connection.send([message]))


class _C104(Centre):
    VALUES = {"SP": "single", "DP": "double", "ST": "step", "BO": "bits", "IT": "counter"}
    MEASURANDS = {"NA": "normalized", "TD": "normalized", "NB": "scaled", "TE": "scaled", "NC": "float", "TF": "float"}
    COMMANDS = {50: "set point", 100: "interrogation", 101: "counters", 102: "read", 103: "clock", 107: "test"}
    FLAGS = {"NonTopical": "not_topical"}

    def __init__(self, client: c104.Client, connection: c104.Connection) -> None:
        super().__init__("c104")
        self._connection = connection

        # c104 checks the names and annotations of these functions.
        def on_new_station(client: c104.Client, connection: c104.Connection, common_address: int) -> None:
            connection.add_station(common_address=common_address)

        def on_new_point(client: c104.Client, station: c104.Station, io_address: int, point_type: c104.Type) -> None:
            station.add_point(io_address=io_address, type=point_type).on_receive(callable=on_receive)

        def on_receive(point: c104.Point, previous_info: c104.Information, message: c104.IncomingMessage) -> c104.ResponseState:
            self.received.append(self._item(message))
            return c104.ResponseState.NONE

        def on_initialized(client: c104.Client, station: c104.Station, cause: c104.Coi) -> None:
            self.received.append(Item("initialized", 4, station.common_address, value=cause.value))

        # It passes on no confirmation or termination, so those are taken from its frames.
        def on_raw(connection: c104.Connection, data: bytes) -> None:
            if len(data) > 6 and data[6] in self.COMMANDS:
                ca, ioa = int.from_bytes(data[10:12], "little"), int.from_bytes(data[12:15], "little")
                flags = frozenset({"negative"} if data[8] & 0x40 else ())
                self.received.append(Item(self.COMMANDS[data[6]], data[8] & 0x3F, ca, ioa, flags=flags))

        # A point of c104 has one type. A value that came with a time tag is interrogated without one,
        # and c104 then passes it on only here.
        def on_unexpected(connection: c104.Connection, message: c104.IncomingMessage, cause: c104.Umc) -> None:
            if cause == c104.Umc.MISMATCHED_TYPE_ID:
                self.received.append(self._item(message))

        connection.on_unexpected_message(callable=on_unexpected)
        client.on_new_station(callable=on_new_station)
        client.on_new_point(callable=on_new_point)
        client.on_station_initialized(callable=on_initialized)
        connection.on_receive_raw(callable=on_raw)

    def _item(self, message: c104.IncomingMessage) -> Item:
        _, family, variant, _ = message.type.name.split("_")
        kind = self.VALUES.get(family) or self.MEASURANDS[variant]
        info = message.info
        flags = {
            self.FLAGS.get(name, name.lower())
            for name, flag in type(info.quality).__members__.items()
            if info.quality.value & flag.value
        }
        value = float(info.value) if kind in ("float", "normalized") else int(info.value)
        return Item(
            kind,
            message.cot.value,
            message.common_address,
            message.io_address,
            _rounded(value),
            frozenset(flags),
            int(info.sequence) if kind == "counter" else None,
            info.recorded_at if variant.startswith("T") else None,
        )

    def _send(self, kind: str, ca: int, *args: Any) -> None:
        connection = self._connection
        station = connection.get_station(ca) or connection.add_station(ca)
        match kind, *args:
            case ["interrogation"]:
                connection.interrogation(ca, wait_for_response=False)
            case ["counters", group, freeze]:
                connection.counter_interrogation(ca, qualifier=c104.Rqt(group), freeze=c104.Frz(freeze), wait_for_response=False)
            case ["read", ioa]:
                point = station.get_point(ioa)
                assert point, "c104 reads only a point that it has received before"
                point.read()
            case ["test"]:
                connection.test(ca, with_time=True, wait_for_response=False)
            case ["clock"]:
                connection.clock_sync(ca, wait_for_response=False)
            case ["set point", ioa, value]:
                point = station.get_point(ioa) or station.add_point(io_address=ioa, type=c104.Type.C_SE_NC_1)
                point.value = float(value)
                point.transmit(cause=c104.Cot.ACTIVATION)
            case _:
                raise NotImplementedError(f"c104 cannot send a {kind}")
