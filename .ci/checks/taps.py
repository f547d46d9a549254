"""Records the traffic between a control centre and a station, and has tshark read it."""

import contextlib
import os
import select
import socket
import subprocess
import tempfile
import threading
import tty
from collections.abc import Iterator

# Whether the centre sent the octets, and the octets.
Traffic = list[tuple[bool, bytes]]


@contextlib.contextmanager
def tcp(address: str) -> Iterator[str]:
    """Yields an address that leads to the -104 station at `address`, for one connection."""
    host, port = address.rsplit(":", 1)
    traffic: Traffic = []

    def carry() -> None:
        with contextlib.suppress(OSError), listener.accept()[0] as centre:
            with socket.create_connection((host, int(port))) as station:
                for end in centre, station:
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                _carry(centre.fileno(), station.fileno(), traffic)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=carry, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
    _have_tshark_read(list(traffic), "iec60870_104", [])


@contextlib.contextmanager
def serial(link: int = 1, cause: int = 2, common: int = 2, ioa: int = 3) -> Iterator[tuple[str, str]]:
    """Yields two joined ptys for -101 with these field sizes: the centre's and the station's."""
    (centre, centre_end), (station, station_end) = os.openpty(), os.openpty()
    for end in centre_end, station_end:
        tty.setraw(end)
    traffic: Traffic = []
    threading.Thread(target=_carry, args=(centre, station, traffic), daemon=True).start()
    yield os.ttyname(centre_end), os.ttyname(station_end)
    sizes = {"linkaddr_len": link, "cot_len": cause, "asdu_addr_len": common, "asdu_ioa_len": ioa}
    options = [f"-oiec60870_101.{name}:{size} octet" for name, size in sizes.items()]
    _have_tshark_read(list(traffic), "iec60870_101", ["-dtcp.port==2404,iec60870_101", *options])


def _carry(centre: int, station: int, traffic: Traffic) -> None:
    while True:
        for source in select.select([centre, station], [], [])[0]:
            octets = os.read(source, 4096)
            if not octets:
                return
            traffic.append((source == centre, octets))
            while octets:
                octets = octets[os.write(centre + station - source, octets) :]


def _frames(traffic: Traffic, protocol: str) -> Traffic:
    """Cuts the traffic so that each packet is one frame. A fixed frame of -101 comes in one piece."""
    frames: Traffic = []
    held = {True: b"", False: b""}
    for from_centre, octets in traffic:
        rest = held[from_centre] + octets
        while rest and rest != b"\x68":
            length = rest[1] + (2 if protocol == "iec60870_104" else 6) if rest[0] == 0x68 else len(rest)
            if len(rest) < length:
                break
            frames.append((from_centre, rest[:length]))
            rest = rest[length:]
        held[from_centre] = rest
    return frames


def _have_tshark_read(traffic: Traffic, protocol: str, options: list[str]) -> None:
    frames = _frames(traffic, protocol)
    dump = "".join(f"{'I' if from_centre else 'O'} 0000 {frame.hex(' ')}\n" for from_centre, frame in frames)
    fields = ["frame.protocols", "_ws.expert.message", "_ws.malformed", "_ws.col.Info"]
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/traffic.pcap"
        _run("text2pcap", "-q", "-D", "-T", "40000,2404", "-", path, stdin=dump)
        lines = _run("tshark", "-r", path, *options, "-Tfields", *(f"-e{field}" for field in fields)).splitlines()
    assert any("iec60870_asdu" in line for line in lines), "tshark found no ASDU"
    for (_, frame), line in zip(frames, lines, strict=True):
        protocols, complaint, malformed, summary = line.split("\t")
        assert protocol in protocols and not complaint and not malformed and "ERR" not in summary, (line, frame.hex(" "))


def _run(*command: str, stdin: str | None = None) -> str:
    finished = subprocess.run(command, input=stdin, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout
