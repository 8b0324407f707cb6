"""Writes THIRD-PARTY.md from the crates that are linked in. With --check, fails if it is out of date."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
HEADING = """# Third-party notices

The program, the Python package and the page contain some or all of the crates below, and the page also has Leaflet
(BSD-2-Clause). The MIT and Apache-2.0 texts are in `LICENSE-MIT` and
`LICENSE-APACHE`; any other licence that applies follows the table. `python scripts/notices.py` writes this file.

| crate | licence | copyright |
|---|---|---|
"""


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout


def linked_crates() -> list[dict[str, Any]]:
    tree = cargo("tree", "--workspace", "--target=all", "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    return [crate for crate in crates if crate["source"] and (crate["name"], "v" + crate["version"]) in linked]


def notices() -> str:
    rows, texts = set(), dict[str, str]()
    for crate in linked_crates():
        files = [path for path in sorted(Path(crate["manifest_path"]).parent.glob("[LC][IO][CP]*")) if path.is_file()]
        own = {path.name: path.read_text(errors="replace") for path in files}
        holders = re.findall(r"^\s*(Copyright (?:\([cC]\)|©|\d).*?)\s*$", "\n".join(own.values()), re.MULTILINE)
        authors = [author.split(" <")[0] for author in crate["authors"]]
        credit = "; ".join(dict.fromkeys(re.sub(r"\s*<.*?>", "", holder) for holder in holders or authors))
        rows.add(f"| {crate['name']} | {crate['license']} | {credit or 'its contributors'} |\n")
        if " AND " in crate["license"] or not re.search("MIT|Apache", crate["license"]):
            for name, text in own.items():
                if not re.search("MIT|APACHE|COPYRIGHT", name):
                    texts.setdefault(text.strip(), crate["name"])
    return (
        HEADING + "".join(sorted(rows)) + "".join(f"\n## {name}\n\n~~~\n{text}\n~~~\n" for text, name in texts.items())
    )


if __name__ == "__main__":
    path, text = ROOT / "THIRD-PARTY.md", notices()
    if "--check" not in sys.argv:
        path.write_text(text)
    elif path.read_text() != text:
        sys.exit("THIRD-PARTY.md is out of date: run python scripts/notices.py")
