"""`stillmap locate train`: simulates worlds, and fits both graph networks to them."""

import argparse
import hashlib
import importlib.util
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from stillmap import _native

PROGRAM = os.environ.get("STILLMAP_PROGRAM", "stillmap")
MAX_DIFFERENCE = 1e-4
WORLDS_FOR_EACH_HELD_OUT = 5


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="stillmap locate train",
        description="Train the graph networks on simulated worlds. The same command resumes.",
        epilog="Example:\n  stillmap locate train tour flight -o trained --worlds 20",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("scenarios", nargs="+", metavar="SCENARIO", help="a YAML file or a preset")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--worlds", type=int, default=20, metavar="N", help="seeds 1 to N of each. Default: 20"
    )
    parser.add_argument(
        "--steps", type=int, default=6000, metavar="N", help="for each network. Default: 6000"
    )
    parser.add_argument("--backbone", metavar="MODEL", help="as for `locate build`")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), metavar="N")
    parser.add_argument("--json", action="store_true", help="print the result alone, as JSON")
    options = parser.parse_args()
    if not 2 <= options.worlds <= 10_000 or options.steps < 1 or options.threads < 1:
        parser.error("--worlds must be from 2 to 10000, and --steps and --threads at least 1")
    return options


def evidence_of(
    options: argparse.Namespace, scenario: str, seed: int, weights: Path | None
) -> Path:
    """The folder is named for all that goes into it, so that what it holds is never stale."""
    inputs = (scenario, options.backbone or "", str(weights or ""))
    contents = [Path(one).read_bytes() if Path(one).is_file() else one.encode() for one in inputs]
    folder = (
        options.output / "worlds" / f"{hashlib.sha256(b' '.join(contents)).hexdigest()[:12]}_{seed}"
    )
    summary = folder / "summary.json"
    if not summary.exists() or json.loads(summary.read_text())["outcome"] != "complete":
        flags = [f"--seed={seed}", "--threads=1"]
        flags += [f"--backbone={options.backbone}"] if options.backbone else []
        networks = ["--method=grnn", "--evidence", *([f"--weights={weights}"] if weights else [])]
        graph = folder / "places.graph"
        for words in (
            ["build", *flags, f"--output={graph}", "--", scenario],
            ["query", *flags, *networks, f"--output={folder}", "--", graph, scenario],
        ):
            subprocess.run([PROGRAM, "locate", *words], check=True, capture_output=True, text=True)
        print(f"Simulated {scenario}, seed {seed}.", file=sys.stderr)
    return Path(folder / "evidence.json")


def train(options: argparse.Namespace) -> dict[str, float]:
    # Only here, so that --help needs no PyTorch.
    from stillmap._locate import fitting, network

    weights = options.output / "weights.json"
    _native.prepare_output_file(str(weights))
    cases = [(one, seed) for seed in range(1, options.worlds + 1) for one in options.scenarios]
    with ThreadPoolExecutor(options.threads) as pool:
        paths = list(pool.map(lambda case: evidence_of(options, case[0], case[1], None), cases))
    worlds = [network.read_world(path) for path in paths]
    # Whole seeds, since two scenarios may share a world.
    split = -max(options.worlds // WORLDS_FOR_EACH_HELD_OUT, 1) * len(options.scenarios)
    taught, held_out = worlds[:split], worlds[split:]
    networks = {
        name: fitting.fit(name == "grnn", taught, held_out, options.steps)
        for name in ("goln", "grnn")
    }
    if set_aside := _native.write_keeping_earlier(str(weights), fitting.text_of(networks)):
        print(f"note: {set_aside}", file=sys.stderr)

    check = network.read_world(evidence_of(options, *cases[-1], weights))
    differences = [one.on_whole_run(check) - check.answers[name] for name, one in networks.items()]
    return {
        "worlds_taught": len(taught),
        "worlds_held_out": len(held_out),
        **{f"{name}_exact": fitting.share_exact(one, held_out) for name, one in networks.items()},
        "difference_from_pytorch": max(float(one.abs().max()) for one in differences),
    }


def main() -> int:
    options = parse_arguments()
    if importlib.util.find_spec("torch") is None:
        print(
            "error: training needs PyTorch. Run `pip install '.[train]'` in Stillmap's source.",
            file=sys.stderr,
        )
        return 2
    try:
        result = train(options)
    except subprocess.CalledProcessError as error:
        print(error.stderr, end="", file=sys.stderr)
        return error.returncode
    except _native.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes.", file=sys.stderr)
        return 1
    if options.json:
        print(json.dumps(result, indent=2))
    else:
        exact = f"goln {result['goln_exact']:.3f}, grnn {result['grnn_exact']:.3f}"
        print(
            f"Worlds          {result['worlds_taught']}, and {result['worlds_held_out']} held out"
        )
        print(f"Exact in those  {exact}; given true masks, and before re-ranking")
        print(f"Inference       differs from PyTorch's by {result['difference_from_pytorch']:.1e}")
        print(f"Weights         {options.output / 'weights.json'}")
    if result["difference_from_pytorch"] > MAX_DIFFERENCE:
        print("error: Stillmap does not run these networks as PyTorch does.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
