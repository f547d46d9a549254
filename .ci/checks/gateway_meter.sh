#!/usr/bin/env bash
# The meter gateway: its example's ASDUs as tshark reads them, and its verb against hat-drivers and c104.
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_apt tshark
need_pip hat-drivers==0.10.10 c104==2.2.1
need_tool
cargo build --quiet --workspace --example meter_gateway
python3 -B .ci/checks/gateway_meter.py target/debug/examples/meter_gateway
"$PYTHON" -B .ci/checks/gateway_meter_centres.py
