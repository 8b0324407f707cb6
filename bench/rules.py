"""The measurements of routes with precedences and time windows."""

import csv
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tourbound
from exact import attempt
from ours import DATA, Rows, seconds

FOLDER = DATA / "rules"
LIMIT_SECONDS = 60
# Beside CP-SAT: one file in so many, and its time for each.
SAMPLE_STEP = 6
PEER_SECONDS = 15
FAMILIES = {
    "Dumas, windows": "windows/n*",
    "Ascheuer's `rbg`, windows": "windows/rbg*",
    "Grubhub, pickups": "pickups/*",
    "TSPLIB's SOP": "sop/*",
}


def best_known() -> dict[Path, float]:
    with (FOLDER / "values.csv").open() as table:
        return {FOLDER / row["file"]: float(row["best_known"]) for row in csv.DictReader(table)}


def rules() -> Rows:
    yield ["family", "proved", "median time", "longest", "the others: gap, and route over the best known"]
    known = best_known()
    for family, pattern in FAMILIES.items():
        times, others, paths = [], [], sorted(FOLDER.glob(pattern))
        for path in paths:
            result = attempt(path, 2, "--time-limit", LIMIT_SECONDS)
            excess = result["tour_length"] / known.get(path, result["tour_length"]) - 1
            if result["status"] == "optimal":
                if excess > 0:
                    raise SystemExit(f"{path.name}: a shorter route is known than the one that was proved optimal")
                times.append(result["wall"])
            else:
                others.append(f"{path.stem} {result['gap']:.2%}" + (f" ({excess:+.2%})" if excess else ""))
        figures = [seconds(statistics.median(times)), seconds(max(times))]
        yield [family, f"{len(times)} of {len(paths)}", *figures, ", ".join(others)]


def cp_sat_seconds(path: Path) -> float:
    """0 if it proves nothing."""
    instance = tourbound.read(path)
    problem = {"weights": instance.weights().tolist(), "before": instance.before, "windows": instance.windows}
    text = json.dumps(problem | {"end": instance.ends and instance.ends[1]})
    command = [sys.executable, str(Path(__file__).with_name("cp_sat_routes.py")), str(PEER_SECONDS)]
    return float(subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout)


def rules_beside_cp_sat() -> Rows:
    yield ["family", "sample", "tourbound proves", "CP-SAT proves", "ratio of times, where both do"]
    for family, pattern in FAMILIES.items():
        paths = sorted(FOLDER.glob(pattern))[::SAMPLE_STEP]
        with ThreadPoolExecutor(2) as pool:
            theirs = list(pool.map(cp_sat_seconds, paths))
            results = list(pool.map(lambda path: attempt(path, 1, "--time-limit", PEER_SECONDS), paths))
        ours = [result["wall"] * (result["status"] == "optimal") for result in results]
        ratios = [their / own for their, own in zip(theirs, ours, strict=True) if their and own]
        ratio = f"{statistics.geometric_mean(ratios):.0f}" if ratios else ""
        yield [family, len(paths), sum(map(bool, ours)), sum(map(bool, theirs)), ratio]


SECTIONS = (rules, rules_beside_cp_sat)
