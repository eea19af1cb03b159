"""Updates a second of pivotgym, JAX and PyTorch on `ring7.toml`, taking turns in one run.

Usage: compare.py PIVOTGYM [EPISODES [ROUNDS]]. JAX's compilation is not timed.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

JAX, TORCH = ([sys.executable, str(Path(__file__).with_name(f"dqn_{peer}.py"))] for peer in ("jax", "torch"))
# XLA's thread pool can cost a network this small more than it gains.
PEERS = {"jax": JAX, "jax, one core": ["taskset", "--cpu-list", "0", *JAX], "torch": TORCH}


def timed(*command: str) -> tuple[int, float]:
    result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return result["updates"], result["updates"] / result["seconds"]


def main(pivotgym: str, episodes: str = "4000", rounds: str = "3") -> None:
    rates: dict[str, list[float]] = {name: [] for name in ("pivotgym", *PEERS)}
    for _ in range(int(rounds)):
        with tempfile.TemporaryDirectory() as folder:
            arguments = ["--config", "ring7.toml", "--set", f"episodes={episodes}", "--out", folder, "--json"]
            updates, rate = timed(pivotgym, "train", *arguments)
        rates["pivotgym"].append(rate)
        for name, command in PEERS.items():
            rates[name].append(timed(*command, str(updates))[1])
    ours = statistics.median(rates["pivotgym"])
    for name, measured in rates.items():
        rate = statistics.median(measured)
        print(f"{name:13} {rate:6.0f} updates/s ({min(measured):.0f} to {max(measured):.0f}); ratio {ours / rate:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
