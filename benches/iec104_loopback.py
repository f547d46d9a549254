#!/usr/bin/env python3
"""ASDUs a second from our -104 station and from c104's, to the same client on loopback.

Needs c104 2.2.1. Both stations run in processes of their own, have the same points, and send the same ASDUs.
They take turns, and the median of the rounds counts. Fails if ours is the slower.
"""

import contextlib
import pathlib
import socket
import statistics
import struct
import subprocess
import sys
import time
from collections.abc import Iterator

ROOT = pathlib.Path(__file__).resolve().parent.parent
# With one point each, an interrogation of all stays within the 100 ASDUs that c104 queues.
STATIONS = 30
ROUNDS = 5
SECONDS = 1.0
K, W = 12, 8

# The commands, which take turns; how many are under way at once; and the ASDUs that answer each. The reads go
# to two stations, so that their answers cannot share an ASDU.
JOBS = {
    "Interrogations of 30 stations": ([bytes([100, 1, 6, 0, 255, 255, 0, 0, 0, 20])], 1, 3 * STATIONS),
    "Read commands, 12 at a time": ([bytes([102, 1, 5, 0, ca, 0, 1, 0, 0]) for ca in (1, 2)], K, 1),
}

C104_STATION = f"""
import c104, socket, sys
with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
server = c104.Server(ip="127.0.0.1", port=port)
for address in range(1, {STATIONS} + 1):
    server.add_station(common_address=address).add_point(io_address=1, type=c104.Type.M_ME_NC_1).value = 1.0
server.start()
print(f"listening on 127.0.0.1:{{port}}", file=sys.stderr, flush=True)
sys.stdin.read()
"""


@contextlib.contextmanager
def station(*command: object) -> Iterator[int]:
    """Yields its port."""
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            line = process.stderr.readline()
            assert line.startswith("listening on "), line + process.stderr.read()
            yield int(line.rsplit(":", 1)[1])
        finally:
            process.kill()


def rate(port: int, commands: list[bytes], at_once: int, answers: int) -> float:
    with socket.create_connection(("127.0.0.1", port), timeout=10) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(bytes([0x68, 4, 0x07, 0, 0, 0]))
        assert connection.recv(6)[2] == 0x0B
        sent = received = acknowledged = 0
        held = b""
        start = time.perf_counter()
        while (is_running := time.perf_counter() < start + SECONDS) or received < sent * answers:
            frames = b""
            while is_running and sent - received // answers < at_once:
                command = commands[sent % len(commands)]
                frames += struct.pack("<BBHH", 0x68, len(command) + 4, sent % 32768 * 2, received % 32768 * 2) + command
                sent += 1
                acknowledged = received
            if received - acknowledged >= W:
                frames += struct.pack("<BBHH", 0x68, 4, 1, received % 32768 * 2)
                acknowledged = received
            connection.sendall(frames)
            octets = connection.recv(65536)
            assert octets, "the station hung up"
            held += octets
            while len(held) > 1 and len(held) >= held[1] + 2:
                if held[2] & 1 == 0:
                    assert not held[8] & 0x40, f"refused: {held.hex(' ')}"
                    received += 1
                held = held[held[1] + 2 :]
        elapsed = time.perf_counter() - start
        # Without this the next connection would get the last ASDUs again.
        connection.sendall(struct.pack("<BBHH", 0x68, 4, 1, received % 32768 * 2))
        time.sleep(0.1)
        return received / elapsed


def main() -> None:
    build = "cargo build --quiet --release --package meterwire-host --example pulse_gateway"
    subprocess.run(build.split(), cwd=ROOT, check=True)
    example = ROOT / "target/release/examples/pulse_gateway"
    with (
        socket.create_server(("127.0.0.1", 0)) as field,
        station(example, f"tcp://127.0.0.1:{field.getsockname()[1]}", "127.0.0.1:0", STATIONS, 1) as ours,
        station(sys.executable, "-c", C104_STATION) as theirs,
    ):
        print("| Job | Ours | c104 | Ratio | Lowest ratio of a round |\n|---|--:|--:|--:|--:|")
        is_slower = False
        for name, job in JOBS.items():
            rounds = [(rate(ours, *job), rate(theirs, *job)) for _ in range(ROUNDS)]
            our_rate, their_rate = map(statistics.median, zip(*rounds))
            lowest = min(a / b for a, b in rounds)
            print(f"| {name} | {our_rate:,.0f} | {their_rate:,.0f} | {our_rate / their_rate:.1f} | {lowest:.1f} |")
            is_slower |= our_rate < their_rate
    sys.exit("our station is the slower" if is_slower else None)


main()
