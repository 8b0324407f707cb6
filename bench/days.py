"""The measurements of working days: opening hours, times as aims, and prizes with windows."""

import csv
import random
import tempfile
from pathlib import Path

from ours import DATA, Result, attempt
from rules import CP_SAT_HEADER, beside_cp_sat
from tables import PROOFS_HEADER, Headline, Rows, proofs_row, proved_within

LIMIT_SECONDS = 20
DAYS_A_SIZE = 5
SAMPLE_STEP = 4
HOURS = ["9:00-17:00", "8:00-17:00", "10:00-18:00", "8:30-16:00", "13:00-17:30", "8:00-12:00"]
SHORT_DAYS = ("c1", "r1", "rc1")


def made_up_day(stops: int, seed: int) -> str:
    chance = random.Random(seed)
    rows = ["stop,lat,lon,hours", "Depot,52.39,4.85,7:00-18:00"]
    for stop in range(stops):
        rows.append(f"S{stop},{chance.gauss(52.36, 0.025):.5f},{chance.gauss(4.89, 0.04):.5f},{chance.choice(HOURS)}")
    return "\n".join(rows)


def made_up_days(stops: int) -> list[Result]:
    flags = ["--hours", "hours", "--service", 240 // stops, "--speed", "25km/h"]
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, DAYS_A_SIZE + 1):
            path = Path(folder) / f"day{stops}-{seed}.csv"
            path.write_text(made_up_day(stops, seed))
            results.append(attempt(path, 2, "--time-limit", LIMIT_SECONDS, reading=flags))
    return results


def published(folder: Path, column: str) -> dict[Path, float]:
    with (folder / "values.csv").open() as table:
        return {folder / row["file"]: float(row[column]) for row in csv.DictReader(table) if row[column]}


def family(name: str, known: dict[Path, float], sign: int, flags: list[object]) -> list[object]:
    results = []
    for path, value in list(known.items())[::SAMPLE_STEP]:
        results.append(attempt(path, 2, "--time-limit", LIMIT_SECONDS, reading=flags))
        # The published values are rounded.
        assert sign * results[-1]["bound"] <= sign * value + 0.01, f"{path}: a route is known past the bound"
    return list(proofs_row(f"{name}, every fourth", results))


def days() -> Rows:
    yield PROOFS_HEADER
    everything = []
    for stops in (40, 60):
        results = made_up_days(stops)
        everything += results
        yield proofs_row(f"made-up days of {stops} stops", results)
    yield Headline("working days of 40 and 60 stops", proved_within("twenty seconds", everything))
    for aim in ("travel", "return", "duration"):
        yield family(f"wide windows, by {aim}", published(DATA / "rules/wide", aim), 1, ["--minimise", aim])
    scores = published(DATA / "optional/windows", "best_known")
    for name, is_short in [("short", True), ("long", False)]:
        known = {path: score for path, score in scores.items() if path.name.startswith(SHORT_DAYS) == is_short}
        yield family(f"prizes on {name} days", known, -1, [])


def days_beside_cp_sat() -> Rows:
    yield CP_SAT_HEADER
    yield beside_cp_sat("wide windows with whole times, by travel", "wide/n*")


SECTIONS = (days, days_beside_cp_sat)
