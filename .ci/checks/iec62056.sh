#!/usr/bin/env bash
# IEC 62056-21 against real meters' captures and other people's readers.
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_tool
cargo build --quiet --workspace --examples
target/debug/examples/embassy_uart | grep -x '8048375 Wh'
target/debug/examples/head_end
python3 .ci/checks/iec62056_memory.py
need_pip iec62056-21==0.0.2 dsmr-parser==1.11.2 tzdata
"$PYTHON" .ci/checks/iec62056_peers.py
if have_captures iec62056; then
    "$PYTHON" .ci/checks/iec62056_captures.py "$CAPTURES/iec62056"
    "$PYTHON" .ci/checks/iec62056_readings.py "$CAPTURES"
else
    "$PYTHON" .ci/checks/iec62056_readings.py
fi
