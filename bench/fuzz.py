"""Runs libFuzzer on each parser, and prints a Markdown table. Findings stay in the build folder."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz_seeds import seeds_of
from measures import ROOT

BUILD = ROOT / "build/fuzz"
FUZZER = BUILD / "bin/fuzz"
# The largest image that is allowed takes 256 MB, and the sanitizer holds on to what is freed.
LIMITS = ["-timeout=10", "-malloc_limit_mb=600", "-rss_limit_mb=3000"]


def passes(target: str, seconds: int) -> bool:
    corpus = BUILD / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    log = BUILD / f"{target}.log"
    # In memory where that is offered, since each input is written to a file.
    with tempfile.TemporaryDirectory(
        dir="/dev/shm" if Path("/dev/shm").is_dir() else None
    ) as scratch:
        for i, seed in enumerate(seeds_of(target, Path(scratch))):
            (corpus / f"seed_{i}").write_bytes(seed)
        flags = [
            f"--target={target}",
            f"-max_total_time={seconds}",
            f"-artifact_prefix={BUILD}/{target}-",
        ]
        with log.open("w") as output:
            result = subprocess.run(
                [str(FUZZER), *flags, *LIMITS, str(corpus)],
                check=False,
                stderr=output,
                env={**os.environ, "TMPDIR": scratch},
            )
    runs, edges = (
        [("0", "0"), *re.findall(r"#(\d+)\s+\w+\s+cov: (\d+)", log.read_text(errors="replace"))]
    )[-1]
    print(
        f"| {target} | {int(runs):,} | {edges} | {'none' if result.returncode == 0 else log} |",
        flush=True,
    )
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="by default all")
    parser.add_argument("--seconds", type=int, default=300, help="for each")
    arguments = parser.parse_args()
    listing = subprocess.run([FUZZER], check=False, capture_output=True, text=True).stdout
    targets = arguments.targets or re.findall(r"--target=(\w+)", listing)
    print("| Target | Inputs | Edges covered | Findings |\n|---|---|---|---|", flush=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda target: passes(target, arguments.seconds), targets))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
