"""Running the program, and timing it as a whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / os.environ.get("TOURBOUND_DATA", "../shared/data")
PROGRAM = Path(os.environ.get("TOURBOUND_PROGRAM", ROOT / "target/release/tourbound"))
Result = dict[str, Any]


def locate(name: str) -> Path:
    """A public instance, by name."""
    for path in (*DATA.glob(f"*/{name}.tsp"), *DATA.glob(f"qaplib/{name}.dat")):
        return path
    sys.exit(f"{name} is not under {DATA}; set TOURBOUND_DATA to the folder of public data")


def run(*arguments: object) -> Result:
    """The last line of JSON, with the number of lines, the wall time and the peak memory in megabytes."""
    command = [str(PROGRAM), *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        with ThreadPoolExecutor(1) as watcher:
            peak = watcher.submit(_peak_megabytes, process.pid)
            process.wait()
            wall = time.perf_counter() - started
        if process.returncode != 0:
            sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
        output.seek(0)
        lines = output.readlines()
    return {**json.loads(lines[-1]), "lines": len(lines), "wall": wall, "megabytes": peak.result()}


def _peak_megabytes(pid: int) -> float:
    """Sampled on Linux, ever less often. The account that wait4 gives includes the memory of this process."""
    peak, pause = 0.0, 0.001
    while True:
        time.sleep(pause)
        try:
            peak = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1000
        except (OSError, IndexError):
            return peak
        pause = min(1.5 * pause, 0.2)


def attempt(
    path: Path, threads: int, *flags: object, optimum: float | None = None, reading: Sequence[object] = ()
) -> Result:
    """A search for the optimum with its certificate written, and the time and size of checking that.

    It fails unless the certificate verifies, and the published `optimum` lies between the bound and the solution.
    """
    is_assignment = path.suffix == ".dat"
    command = ("qap", "--method", "branch-and-bound") if is_assignment else ("solve",)
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.json.gz" if is_assignment else "proof.json")
        result = run(*command, path, "--threads", threads, "--certificate", proof, *flags, *reading)
        checked = run("verify", path, proof, *reading)
        result |= {"checking": checked["wall"], "proof_megabytes": proof.stat().st_size / 1e6}
    assert checked["bound"] == result["bound"], path
    assert optimum is None or result["bound"] <= optimum <= result["cost" if is_assignment else "tour_length"], path
    return result | {"file": Path(path.name.removesuffix(".gz")).stem}
