"""Runs the project's suites, and rewrites the tables in the docs that come from them.

Work that is in the folder is resumed. `real` and `parts` need a quiet machine. A suite whose
variables are not set is left out, and its tables stay as they are.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from doc_tables import TABLES_OF, parts_table
from measures import PROGRAM, ROOT

PAGES = [ROOT / "README.md", ROOT / "docs/results.md", ROOT / "docs/development.md"]
PEERS = {"ORBSLAM3", "KISS_ICP"}
OTHER_BENCHMARKS = ["lidar_bench", "render_bench"]


def with_tables(page: str, tables: dict[str, str]) -> str:
    """Each takes the place of the table under the comment that has its name."""

    def replace(found: re.Match[str]) -> str:
        return f"{found[1]}{tables[found[2]]}\n" if found[2] in tables else found[0]

    return re.sub(r"(<!-- make bench: (\S+) -->\n)(?:\|.*\n)*", replace, page)


def rewrite(tables: dict[str, str]) -> None:
    """Also prints them, since the manual has no place for the ablations."""
    print("\n\n".join(tables.values()))
    for page in PAGES:
        draft = page.with_name(f".{page.name}.partial")
        draft.write_text(with_tables(page.read_text(), tables))
        draft.replace(page)


def run_suite(name: str, folder: Path, flags: list[str]) -> None:
    suite = ROOT / "bench/suites" / f"{name}.yaml"
    unset = {v for v in re.findall(r"\$\{(\w+)\}", suite.read_text()) if not os.environ.get(v)}
    if unset:
        print(f"The tables of {name} need {', '.join(sorted(unset))}.", file=sys.stderr)
    if unset - PEERS:
        return
    only = ["--only", "Stillmap"] if unset else []
    subprocess.run([PROGRAM, "bench", suite, "-o", folder / name, *only, *flags], check=True)
    if not unset:
        rewrite(TABLES_OF[name](folder / name))


def time_parts() -> None:
    command = [str(PROGRAM.with_name("parts_bench")), "--benchmark_format=json"]
    runs = json.loads(subprocess.check_output(command))["benchmarks"]
    rewrite({"parts": parts_table({run["name"]: run["cpu_time"] for run in runs})})
    for name in OTHER_BENCHMARKS:
        subprocess.run([PROGRAM.with_name(name)], check=True)


def main() -> None:
    names = ["parts", *TABLES_OF]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=names, help=", ".join(names))
    parser.add_argument("--folder", type=Path, default=ROOT / "build/results")
    parser.add_argument("--scheduler", help="the address of a Dask cluster")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(names):
        parser.error(f"there is no suite {', '.join(unknown)}")
    flags = ["--scheduler", options.scheduler] if options.scheduler else []
    # A suite's relative paths start in its own folder, but the user's start here.
    if data := os.environ.get("STILLMAP_DATA"):
        os.environ["STILLMAP_DATA"] = str(Path(data).absolute())
    for name in options.suites:
        if name == "parts":
            time_parts()
        else:
            run_suite(name, options.folder, flags)


if __name__ == "__main__":
    main()
