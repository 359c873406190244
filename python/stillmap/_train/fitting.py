"""The loop of training, which resumes."""

import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from stillmap._train.files import read_tensors, replacing
from stillmap._train.halves import WideProducts, has_fast_halves

FILTER_RATE, OTHER_RATE = 0.02, 0.003
WARM_UP_STEPS = 50
SAVE_SECONDS = 30
CLOCKS = {"seconds": time.monotonic, "cpu_seconds": time.process_time}


@dataclass
class Batches:
    """Each depends on the seed and its step alone."""

    make: Callable[[int, np.random.Generator], tuple[Tensor, Any]]
    seed: int
    steps: int

    def __len__(self) -> int:
        return self.steps

    def __getitem__(self, step: int) -> tuple[Tensor, Any]:
        return self.make(step, np.random.default_rng([self.seed, step]))


def optimisers_of(network: nn.Module) -> list[torch.optim.Optimizer]:
    matrices = [one for one in network.parameters() if one.dim() == 2]
    others = [one for one in network.parameters() if one.dim() != 2]
    return [
        torch.optim.Muon(matrices, FILTER_RATE, weight_decay=0.03, momentum=0.9),
        torch.optim.AdamW(others, OTHER_RATE, weight_decay=0),
    ]


def fit(
    network: nn.Module, batches: Batches, pace: float, threads: int, checkpoint: Path
) -> dict[str, float]:
    """`pace` scales the learning rates. Gives the times taken, with those before a resumption."""
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    network.to(device, memory_format=torch.channels_last).train()
    optimisers = optimisers_of(network)
    parts = [network, *optimisers]
    stored: dict[str, Any] = read_tensors(checkpoint) if checkpoint.exists() else {"step": 0}
    for part, state in zip(parts, stored.get("states", []), strict=False):
        part.load_state_dict(state)
    steps = range(stored["step"], batches.steps)
    workers = threads if device.type == "cuda" else 0
    loader = torch.utils.data.DataLoader(
        batches, batch_size=None, sampler=steps, num_workers=workers
    )
    uses_halves = has_fast_halves(device)
    began = {name: clock() - stored.get(name, 0.0) for name, clock in CLOCKS.items()}
    times = {name: stored.get(name, 0.0) for name in CLOCKS}
    saved, losses = time.monotonic(), []
    for step, (images, truth) in zip(steps, loader, strict=True):
        share = pace * min((step + 1) / WARM_UP_STEPS, 1, 1.3 * (1 - step / batches.steps))
        with torch.autocast(device.type, torch.bfloat16, enabled=uses_halves):
            loss = network.loss(images.to(device, memory_format=torch.channels_last), truth)
        network.zero_grad()
        loss.backward()
        losses.append(loss.item())
        for optimiser, rate in zip(optimisers, (FILTER_RATE, OTHER_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = share * rate
            with nullcontext() if uses_halves else WideProducts():
                optimiser.step()
        if time.monotonic() - saved > SAVE_SECONDS or step + 1 == batches.steps:
            saved = time.monotonic()
            times = {name: clock() - began[name] for name, clock in CLOCKS.items()}
            with replacing(checkpoint) as partial:
                states = [part.state_dict() for part in parts]
                torch.save({"step": step + 1, **times, "states": states}, partial)
            left = times["seconds"] * (batches.steps / (step + 1) - 1) / 60
            print(
                f"Step {step + 1} of {batches.steps}: loss {np.mean(losses):.3f}, "
                f"{left:.0f} min left",
                file=sys.stderr,
            )
            losses.clear()
    network.cpu().eval()
    return times
