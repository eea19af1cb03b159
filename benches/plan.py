"""Each strategy of `plan` on real matrices, beside the reference costs in their `REFERENCE.tsv`.

Usage: plan.py PIVOTGYM FOLDER [--domain D] [--each] STRATEGY... A strategy may have options, as in
"search --budget 5". Ring costs are over the reference Markowitz median, field costs over our own pass.
"""

import argparse
import csv
import json
import subprocess
import time
from pathlib import Path
from statistics import geometric_mean


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pivotgym")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--domain", default="ring")
    parser.add_argument("--each", action="store_true", help="print every matrix")
    parser.add_argument("strategies", nargs="+")
    arguments = parser.parse_args()
    with (arguments.folder / "REFERENCE.tsv").open() as file:
        references = [row for row in csv.DictReader(file, delimiter="\t") if int(row["markowitz"] or 0) > 0]
    for strategy in arguments.strategies:
        ratios: dict[str, list[float]] = {"all": []}
        started = time.perf_counter()
        for reference in references:
            command = [arguments.pivotgym, "plan", str(arguments.folder / reference["file"]), "--json"]
            command += ["--pattern", "generic"]
            command += ["--domain", arguments.domain, "--strategy", *strategy.split()]
            plan = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
            if plan["rank"] != int(reference["rank"]):
                raise SystemExit(f"{reference['file']}: rank {plan['rank']}, not {reference['rank']}")
            ratio = plan["cost"] / (
                int(reference["markowitz"]) if arguments.domain == "ring" else plan["markowitz_cost"]
            )
            for kind in ("all", reference["kind"]):
                ratios.setdefault(kind, []).append(ratio)
            if arguments.each:
                peers = [
                    f"{peer} {int(reference[peer]) / int(reference['markowitz']):.3f}"
                    for peer in ("min_fill", "search_2s")
                ]
                print(f"  {reference['file']:30} {ratio:.3f}  (ring reference: {', '.join(peers)})")
        means = ", ".join(f"{kind} {geometric_mean(values):.3f}" for kind, values in ratios.items())
        losses = sum(ratio > 1 for ratio in ratios["all"])
        print(f"{strategy}: {means}; dearer on {losses} of {len(references)}; {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
