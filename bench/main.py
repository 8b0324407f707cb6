"""Measures the named sections, or all, and rewrites their tables and the plots in docs/."""

import re
import sys

import matplotlib
from exact import TIMES
from matplotlib import pyplot
from ours import ROOT
from sections import ALL
from tour_peers import LIMIT_SECONDS

PAGE = ROOT / "docs/benchmarks.md"


def region(name: str) -> re.Pattern[str]:
    return re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


def table(name: str) -> list[list[str]]:
    """A table as the page has it now, without the rule under its header."""
    lines = region(name).findall(PAGE.read_text())[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "---" not in line]


def measure(name: str) -> None:
    lines = []
    for row in ALL[name]():
        lines.append("| " + " | ".join(map(str, row)) + " |\n")
        print(lines[-1], end="", flush=True)
        lines += ["|" + "---|" * len(row) + "\n"] * (len(lines) == 1)
    PAGE.write_text(region(name).sub(lambda _: "".join(lines), PAGE.read_text(), count=1))


def plot_solved() -> None:
    header, *rows = (line.split(",") for line in TIMES.read_text().splitlines())
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for column in (1, 2):
        times = sorted(time for row in rows if (time := float(row[column])) < LIMIT_SECONDS)
        axes.step(times, range(1, len(times) + 1), where="post", label=header[column])
    axes.set(
        xscale="log", xlabel="seconds for each instance, on one thread", ylabel=f"instances proved, of {len(rows)}"
    )
    axes.legend(frameon=False)
    figure.savefig(PAGE.with_name("solved.svg"), metadata={"Date": None, "Creator": None})


def plot_scaling() -> None:
    figure, (time, memory) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    ours, theirs = table("scaling")[1:], table("scheme")
    for method in dict.fromkeys(row[0] for row in ours):
        cities, seconds, megabytes = zip(*(map(float, row[1:]) for row in ours if row[0] == method), strict=True)
        time.loglog(cities, seconds, "o-", markersize=4, label=method)
        memory.loglog(cities, megabytes, "o-", markersize=4)
    for column, marker in zip((3, 4, 5), "sx^", strict=True):
        if points := [(int(row[1]), float(row[column][:-2])) for row in theirs[1:] if row[column][0].isdigit()]:
            time.loglog(*zip(*points, strict=True), marker + "k:", markersize=5, label=f"scheme by {theirs[0][column]}")
    time.set(xlabel="cities", ylabel="seconds on one thread")
    memory.set(xlabel="cities", ylabel="peak memory in MB")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(PAGE.with_name("scaling.svg"), metadata={"Date": None, "Creator": None})


def main() -> None:
    names = sys.argv[1:] or list(ALL)
    if unknown := [name for name in names if name not in ALL]:
        sys.exit(f"there is no section {unknown[0]}; the sections are {', '.join(ALL)}")
    for name in names:
        measure(name)
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tourbound", "backend": "svg"})
    if "against_concorde" in names:
        plot_solved()
    if {"scaling", "scheme"} & set(names):
        plot_scaling()


if __name__ == "__main__":
    main()
