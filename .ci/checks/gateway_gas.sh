# The gas gateway: tshark reads what its example sends, and other people's control centres work its verb.
source .ci/lib.sh
need_apt tshark
need_pip hat-drivers==0.10.10 c104==2.2.1
need_tool
cargo run --quiet --package dsfg --example gas_gateway | python3 -B .ci/checks/gateway_gas.py
"$PYTHON" -B .ci/checks/gateway_gas_centres.py
