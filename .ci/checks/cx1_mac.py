"""Runs `meterwire cx1 simulate` over many seeds, and prints the table in docs/cx1-mac.md."""

import json
import os
import resource
import statistics
import subprocess
import sys

EVERYTHING = ["--power-cuts", "--replace-concentrator", "--two-concentrators"]
SEEDS = {40: 20, 400: 2, 1998: 1}
FAULTS = ["lost", "duplicated", "reordered", "misdelivered", "unfinished"]


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulate(devices, seed, options):
    arguments = ["cx1", "simulate", "--json", f"--devices={devices}", f"--seed={seed}", *options]
    before = cpu_seconds()
    done = subprocess.run([os.environ["METERWIRE"], *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(arguments)}:\n{done.stdout[-500:]}{done.stderr}")
    summary = json.loads(done.stdout.splitlines()[-1])
    assert summary["enrolled"] == devices and summary["acknowledged"] > devices, summary
    assert not any(summary[fault] for fault in FAULTS), summary
    return summary | {"cpu": cpu_seconds() - before}


def main():
    print("| Devices | Network | Seeds | Deliveries checked | Given up | Time to enrol | Time to read | Most CPU |")
    print("|--:|---|--:|--:|--:|--:|--:|--:|")
    for devices, seeds in SEEDS.items():
        for name, options in [("calm", []), ("disturbed", EVERYTHING)]:
            runs = [simulate(devices, seed, options) for seed in range(seeds * int(sys.argv[1]))]
            enrol, read = (
                statistics.median(run[key] for run in runs) / 60
                for key in ["seconds_to_enrol", "seconds_to_read"]
            )
            checked = sum(run["acknowledged"] for run in runs)
            given_up = sum(run["given_up"] for run in runs)
            cpu = max(run["cpu"] for run in runs)
            cells = [devices, name, len(runs), f"{checked:,}", f"{given_up:,}", f"{enrol:.0f} min", f"{read:.0f} min"]
            print("|", " | ".join(map(str, cells)), f"| {cpu:.1f} s |", flush=True)


main()
