#!/usr/bin/env bash
# The links of IEC 60870-5-104 and -101, in both roles, against hat-drivers, c104 and tshark.
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_apt tshark
need_pip hat-drivers==0.10.10 c104==2.2.1
need_tool
cargo build --quiet --package meterwire-host --examples
export EXAMPLES=$PWD/target/debug/examples

"$PYTHON" -B .ci/checks/telecontrol_stations.py
"$PYTHON" -B .ci/checks/telecontrol_centres.py
