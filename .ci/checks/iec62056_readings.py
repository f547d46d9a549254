"""Holds the `reading` object against dsmr_parser, on our telegram and on the captures that it can read."""

import datetime
import decimal
import json
import pathlib
import socket
import sys
import tempfile
import zoneinfo
from typing import Any, Iterator

from dsmr_parser import telegram_specifications as dialects
from dsmr_parser.parsers import TelegramParser

import tool

DSMR_5 = pathlib.Path("benches/fixtures/dsmr5.txt")
ZONE = zoneinfo.ZoneInfo("Europe/Amsterdam")
CAPTURES = {
    "iskra-mt382-dsmr22.txt": dialects.V2_2,
    "warmtelink-heat-p1.txt": dialects.V5,
    "fluvius-emucs171.txt": dialects.BELGIUM_FLUVIUS,
    "sagemcom-eon-hungary.txt": dialects.EON_HUNGARY,
    "sagemcom-t210dr-austria.txt": {**dialects.SAGEMCOM_T210_D_R, "general_global_cipher": False},
    "landisgyr-e360-sweden.txt": dialects.SWEDEN,
    "ellevio-sweden.txt": dialects.SWEDEN,
    "kamstrup-omnia-p1.txt": dialects.SWEDEN,
    "easymeter-q3db1024-trailer.txt": dialects.Q3D,
}
NUMBERS = {
    "ELECTRICITY_IMPORTED_TOTAL": "import_wh",
    "ELECTRICITY_EXPORTED_TOTAL": "export_wh",
    "ELECTRICITY_REACTIVE_IMPORTED_TOTAL": "reactive_import_varh",
    "ELECTRICITY_REACTIVE_EXPORTED_TOTAL": "reactive_export_varh",
    "ELECTRICITY_ACTIVE_TARIFF": "tariff",
    "CURRENT_ELECTRICITY_USAGE": "power_import_w",
    "CURRENT_ELECTRICITY_DELIVERY": "power_export_w",
    "CURRENT_REACTIVE_IMPORTED": "reactive_power_import_var",
    "CURRENT_REACTIVE_EXPORTED": "reactive_power_export_var",
    "SHORT_POWER_FAILURE_COUNT": "power_failures",
    "LONG_POWER_FAILURE_COUNT": "long_power_failures",
    "BELGIUM_CURRENT_AVERAGE_DEMAND": "average_demand_w",
    "FREQUENCY": "frequency_hz",
}
for n in 1, 2, 3, 4:
    NUMBERS |= {
        f"ELECTRICITY_USED_TARIFF_{n}": f"import_t{n}_wh",
        f"ELECTRICITY_DELIVERED_TARIFF_{n}": f"export_t{n}_wh",
        f"ELECTRICITY_REACTIVE_IMPORTED_TARIFF_{n}": f"reactive_import_t{n}_varh",
        f"ELECTRICITY_REACTIVE_EXPORTED_TARIFF_{n}": f"reactive_export_t{n}_varh",
        f"INSTANTANEOUS_VOLTAGE_L{n}": f"voltage_l{n}_v",
        f"INSTANTANEOUS_CURRENT_L{n}": f"current_l{n}_a",
        f"FUSE_THRESHOLD_L{n}": f"fuse_threshold_l{n}_a",
        f"VOLTAGE_SAG_L{n}_COUNT": f"voltage_sags_l{n}",
        f"VOLTAGE_SWELL_L{n}_COUNT": f"voltage_swells_l{n}",
        f"INSTANTANEOUS_ACTIVE_POWER_L{n}_POSITIVE": f"power_import_l{n}_w",
        f"INSTANTANEOUS_ACTIVE_POWER_L{n}_NEGATIVE": f"power_export_l{n}_w",
        f"INSTANTANEOUS_REACTIVE_POWER_L{n}_POSITIVE": f"reactive_power_import_l{n}_var",
        f"INSTANTANEOUS_REACTIVE_POWER_L{n}_NEGATIVE": f"reactive_power_export_l{n}_var",
    }
SERIALS = {"EQUIPMENT_IDENTIFIER", "BELGIUM_EQUIPMENT_IDENTIFIER", "EQUIPMENT_SERIAL_NUMBER", "Q3D_EQUIPMENT_IDENTIFIER"}


def number(theirs: Any) -> decimal.Decimal:
    return decimal.Decimal(theirs.value) * (1000 if (theirs.unit or "").startswith("k") else 1)


def clock(theirs: datetime.datetime | None) -> str | None:
    """dsmr_parser gives UTC for a meter in central Europe; we give what the meter's clock showed."""
    return theirs and theirs.astimezone(ZONE).strftime("%Y-%m-%dT%H:%M:%S")


def pairs(telegram: Any, ours: dict[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    """The name, their value and ours, for each field that both have."""
    for name, theirs in telegram:
        if name in NUMBERS:
            # An early Luxembourg meter sends its reactive power without a unit, which we do not guess.
            lacks_unit = theirs.unit is None and NUMBERS[name].endswith("_var")
            yield name, None if lacks_unit else number(theirs), ours.get(NUMBERS[name])
        elif name == "P1_MESSAGE_TIMESTAMP":
            yield name, clock(theirs.value), ours["time"]
        elif name in SERIALS:
            is_decoded = ours["serial"] != theirs.value
            yield name, theirs.value, ours["serial"].encode().hex().upper() if is_decoded else ours["serial"]
        elif name == "POWER_EVENT_FAILURE_LOG":
            log = [(clock(entry.datetime), entry.value) for entry in theirs.buffer]
            yield name, log, [(it.get("end"), it["duration_s"]) for it in ours.get("power_failure_log", [])]
        elif name == "BELGIUM_MAXIMUM_DEMAND_MONTH":
            yield name, (clock(theirs.datetime), number(theirs)), (ours["peak"]["time"], ours["peak"]["power_w"])
        elif name == "BELGIUM_MAXIMUM_DEMAND_13_MONTHS":
            peaks = [(clock(it.datetime), clock(it.occurred), number(it)) for it in theirs]
            yield name, peaks, [(it["closed"], it.get("time"), it["power_w"]) for it in ours["monthly_peaks"]]
        elif name == "GAS_METER_READING":
            yield name, theirs.value, ours["submeters"][0]["value"]
        elif name == "MBUS_DEVICES":
            read = [(it.channel_id, it.MBUS_METER_READING) for it in theirs if hasattr(it, "MBUS_METER_READING")]
            read = [(channel, clock(it.datetime), it.value, it.unit) for channel, it in read]
            if read:
                yield name, read, [(it["channel"], it["time"], it["value"], it["unit"]) for it in ours["submeters"]]


def our_reading(path: pathlib.Path, *options: str) -> dict[str, Any]:
    lines = tool.run("iec62056", "decode", path, "--json", *options).stdout.splitlines()
    (reading,) = [it for line in lines if (it := json.loads(line, parse_float=decimal.Decimal))["type"] == "reading"]
    return reading


def compare(name: str, telegram: Any, ours: dict[str, Any]) -> int:
    found = list(pairs(telegram, ours))
    assert found, f"{name}: dsmr_parser found no field"
    for field, theirs, our in found:
        assert theirs == our, f"{name}: {field} is {theirs} for dsmr_parser and {our} for us"
    return len(found)


def compare_plain(path: pathlib.Path, dialect: dict[str, Any]) -> int:
    telegram = TelegramParser(dialect).parse(path.read_bytes().decode("latin-1"))
    return compare(path.name, telegram, our_reading(path))


def compare_encrypted(name: str, frame: bytes, dialect: dict[str, Any], key: str, authentication: str) -> int:
    parser = TelegramParser({**dialect, "general_global_cipher": True})
    telegram = parser.parse(frame.hex(), encryption_key=key, authentication_key=authentication)
    with tempfile.NamedTemporaryFile() as file:
        file.write(frame)
        file.flush()
        ours = our_reading(pathlib.Path(file.name), "--key", key, "--auth-key", authentication)
    assert ours["authenticated"] and ours["checked"], name
    return compare(name, telegram, ours)


def served_frame(key: str, authentication: str) -> bytes:
    with tool.serve("iec62056", "serve", DSMR_5, "--key", key, "--auth-key", authentication) as address:
        with socket.create_connection(tool.host_and_port(address), timeout=30) as line:
            return line.makefile("rb").read(DSMR_5.stat().st_size + 30)


def main() -> None:
    keys = "0F" * 16, "1E" * 16
    counts = [compare_plain(DSMR_5, dialects.V5), compare_encrypted("serve", served_frame(*keys), dialects.V5, *keys)]
    if len(sys.argv) > 1:
        folder = pathlib.Path(sys.argv[1])
        counts += [compare_plain(folder / "iec62056" / name, dialect) for name, dialect in CAPTURES.items()]
        _, row = (folder / "iec62056-encrypted/SOURCES.tsv").read_text(encoding="utf-8").splitlines()
        name, _, _, key, authentication, _ = row.split("\t")
        frame = (folder / "iec62056-encrypted" / name).read_bytes()
        counts.append(compare_encrypted(name, frame, dialects.MSN, key, authentication))
    print(f"{len(counts)} readings agree with dsmr_parser on {sum(counts)} fields")


main()
