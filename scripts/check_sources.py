"""Checks every source of a build, skipping those that have passed as they now are.

`tidy` runs clang-tidy on each unit. `alone` compiles each file of a unit by itself, since a unit
hides an #include that a file lacks. A pass is remembered under the hash of the tool, its
configuration, the compile command, and the content of every file that the source includes.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

# From its wheel, beside this Python. Unlike Debian's it passes over system headers, which makes it
# three times as fast.
TIDY = str(Path(sys.executable).with_name("clang-tidy"))
# It parses Eigen faster than GCC does.
PARSER = ["clang++-19", "-fsyntax-only", "-w"]
ROOT = Path(__file__).resolve().parents[1]
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stillmap" / "checks"


@dataclass(frozen=True)
class Source:
    path: str
    compiler: str
    flags: list[str]
    folder: str


def output_of(command: list[str], folder: str | None = None) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def units_of(build: Path) -> list[Source]:
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *flags = shlex.split(entry["command"])
        if "site-packages" not in Path(entry["file"]).parts:
            units.append(
                Source(entry["file"], compiler, flags[: flags.index("-o")], entry["directory"])
            )
    return units


def files_in(unit: Source) -> list[Source]:
    paths = re.findall(r'^#include "(.*\.cc)"$', Path(unit.path).read_text(), re.MULTILINE)
    return [replace(unit, path=path) for path in paths] if unit.path.endswith(".cxx") else []


@functools.cache
def content_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).hexdigest()


def fingerprint(tool: str, source: Source) -> str:
    rule = output_of([source.compiler, *source.flags, "-M", source.path], source.folder)
    included = [Path(source.folder, name) for name in shlex.split(rule.replace("\\\n", " "))[1:]]
    parts = [tool, shlex.join(source.flags).replace(str(ROOT), ""), *map(content_hash, included)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def passes(command: list[str], tool: str, source: Source) -> bool:
    record = PASSES / fingerprint(tool, source)
    if record.exists():
        return True
    result = subprocess.run(command, cwd=source.folder, check=False, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    record.touch()
    return True


def is_tidy(build: Path, unit: Source) -> bool:
    tool = output_of([TIDY, "--version"]) + output_of([TIDY, "--dump-config", unit.path, "--"])
    return passes(
        [TIDY, "--quiet", "--extra-arg=-Qunused-arguments", "-p", str(build), unit.path], tool, unit
    )


def compiles_alone(source: Source) -> bool:
    return passes([*PARSER, *source.flags, source.path], shlex.join(PARSER), source)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["tidy", "alone"])
    parser.add_argument("build", type=Path, help="the folder with compile_commands.json")
    options = parser.parse_args()
    build = options.build.resolve()
    PASSES.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if options.check == "tidy":
            results = list(pool.map(functools.partial(is_tidy, build), units_of(build)))
        else:
            files = [file for unit in units_of(build) for file in files_in(unit)]
            results = list(pool.map(compiles_alone, files))
    print(f"{options.check}: {sum(results)} of {len(results)} sources pass")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
