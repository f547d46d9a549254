"""The memory of `profile`, `decode` and `serve` for a large load profile, in every output form.

With an argument, the large profile has so many megabytes and is tried in every form.
"""

import functools
import operator
import os
import pathlib
import socket
import subprocess
import sys
import tempfile
import threading

from tool import METERWIRE

MB = 1_000_000
YEAR_ROWS = 365 * 96
FORMS: list[list[str]] = [[], ["--csv"], ["--json"]]


def checked(message: bytes) -> bytes:
    return message + bytes([functools.reduce(operator.xor, message[1:])])


def profile(rows: int) -> bytes:
    """One block of 43 bytes a row, as a meter sends it."""
    header = b"P.01(0260101001500)(00)(15)(4)(1.5)(kW)(2.5)(kW)(3.5)(kvar)(4.5)(kvar)\r\n"
    row = b"(0012.3456)(000.0000)(001.2345)(000.0012)\r\n"
    return checked(b"\x02" + header + row * rows + b"\x03")


def play_meter(listener: socket.socket, answer: bytes) -> None:
    with listener, listener.accept()[0] as line:
        opening = [(b"\n", b"/XMp5demo\r\n"), (b"\n", checked(b"\x01P0\x02(1)\x03"))]
        for end, message in [*opening, (b"\x03", answer)]:
            while line.recv(1) not in (end, b""):
                pass
            line.sendall(message)
        while line.recv(64):
            pass


def peak_memory(process: subprocess.Popen[bytes]) -> int:
    """The most that the process has had resident, or 0 if it has ended."""
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM")), 0)


def run(args: list[str], least_lines: int) -> int:
    """Returns the tool's peak memory. It cannot end before its output is read, so that is the time to look."""
    peak = lines = 0
    with subprocess.Popen([METERWIRE, "iec62056", *args], stdout=subprocess.PIPE) as tool:
        assert tool.stdout
        while chunk := os.read(tool.stdout.fileno(), 1 << 16):
            lines += chunk.count(b"\n")
            peak = max(peak, peak_memory(tool))
    assert tool.returncode == 0 and lines >= least_lines and peak > 0, (args, tool.returncode, lines)
    return peak


def read_profile(answer: bytes, rows: int, form: list[str]) -> int:
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    threading.Thread(target=play_meter, args=(listener, answer), daemon=True).start()
    return run(["profile", url, "--timeout", "60", *form], rows)


def serve(path: str) -> int:
    """The peak memory of `serve`, once it has answered for the last day."""
    with subprocess.Popen([METERWIRE, "iec62056", "serve", path], stderr=subprocess.PIPE) as server:
        try:
            assert server.stderr
            address = next(line for line in server.stderr if line.startswith(b"listening on ")).split()[-1]
            run(["profile", f"tcp://{address.decode()}", "--from", "2026-12-01", "--timeout", "60"], 96)
            return peak_memory(server)
        finally:
            server.kill()


def hold(what: str, size: int, peak: int) -> None:
    print(f"{what}: {peak / MB:.1f} MB for {size / MB:.1f} MB")
    assert peak <= max(32 * MB, 4 * size), what


def main() -> None:
    year = profile(YEAR_ROWS)
    with tempfile.NamedTemporaryFile() as file:
        file.write(year)
        file.flush()
        for form in FORMS:
            hold(" ".join(["profile", *form]), len(year), read_profile(year, YEAR_ROWS, form))
            hold(" ".join(["decode", *form]), len(year), run(["decode", file.name, *form], YEAR_ROWS))
        hold("serve", len(year), serve(file.name))

    # From 8 MB on, four times the input is the limit.
    rows = int(sys.argv[1] if sys.argv[1:] else 8) * MB // 43
    large = profile(rows)
    for form in FORMS if sys.argv[1:] else [["--csv"]]:
        hold(" ".join(["profile", *form]), len(large), read_profile(large, rows, form))


main()
