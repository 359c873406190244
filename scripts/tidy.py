"""Runs clang-tidy on every source of a build, skipping those that have passed as they now are.

A pass is remembered under the hash of the tool, its configuration, the compile command, and the
content of every file that the source includes.
"""

import argparse
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# From its wheel, beside this Python. Unlike Debian's it passes over system headers, which makes it
# three times as fast.
TIDY = str(Path(sys.executable).with_name("clang-tidy"))
ROOT = Path(__file__).resolve().parents[1]
PASSES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stillmap" / "tidy"


def output_of(command: list[str], folder: str | None = None) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).hexdigest()


def included_files(entry: dict[str, str]) -> list[Path]:
    command = shlex.split(entry["command"])
    output_flag = command.index("-o")
    del command[output_flag : output_flag + 2]
    rule = output_of([*command, "-M"], entry["directory"]).replace("\\\n", " ")
    return [Path(entry["directory"], name) for name in shlex.split(rule)[1:]]


def fingerprint(entry: dict[str, str]) -> str:
    parts = [
        output_of([TIDY, "--version"]),
        output_of([TIDY, "--dump-config", entry["file"], "--"]),
        entry["command"].replace(str(ROOT), ""),
        *map(content_hash, included_files(entry)),
    ]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def passes(build: Path, entry: dict[str, str]) -> bool:
    record = PASSES / fingerprint(entry)
    if record.exists():
        return True
    command = [TIDY, "--quiet", "-p", str(build), entry["file"]]
    result = subprocess.run(command, check=False, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    record.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with compile_commands.json")
    build = parser.parse_args().build
    entries = json.loads((build / "compile_commands.json").read_text())
    entries = [entry for entry in entries if "site-packages" not in Path(entry["file"]).parts]
    PASSES.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = sum(pool.map(functools.partial(passes, build), entries))
    print(f"clang-tidy: {clean} of {len(entries)} sources are clean")
    return 0 if clean == len(entries) else 1


if __name__ == "__main__":
    sys.exit(main())
