"""Reals of 16 bits, which only some processors multiply quickly."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode


def has_fast_halves(device: torch.device) -> bool:
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported())
    processor = Path("/proc/cpuinfo")
    return processor.exists() and "avx512_bf16" in processor.read_text()


class WideProducts(TorchFunctionMode):
    """Multiplies matrices in 32 bits. Muon insists on 16, and emulating those is slow."""

    def __torch_function__(
        self,
        func: Callable[..., Any],
        types: object,
        args: tuple[Any, ...] = (),
        kwargs: dict[str, Any] | None = None,
    ) -> Any:
        if func in (torch.addmm, Tensor.matmul):
            return func(*(one.float() for one in args), **kwargs or {}).to(args[0].dtype)
        return func(*args, **kwargs or {})
