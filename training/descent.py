"""The steps of training that both networks share."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor

from network import LARGEST_WEIGHT, Network

LEARNING_RATE = 0.004
WEIGHT_DECAY = 0.03


def prepare(seed: int) -> None:
    # More threads gain little on so small a network, and would change the sums' order.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)


def entropy(logits: Tensor, targets: Tensor, weights: Tensor | float = 1) -> Tensor:
    """Has the gradient of the cross-entropy, and the squared error as its value.

    The entropy's own logarithms would take as long as all of the network's layers.
    """
    errors = logits.detach().sigmoid().sub_(targets)
    slopes = errors * weights
    pull = torch.dot(logits.flatten(), slopes.flatten())
    return (pull - pull.detach() + torch.dot(errors.flatten(), slopes.flatten())) / errors.numel()


def descend(
    network: Network, next_loss: Callable[[], Tensor], steps: int, weights: Path, steepest: float
) -> None:
    """Trains `network`, with gradients of at most `steepest`, and then writes its `weights`."""
    # Muon takes the wide kernels, for which it needs far fewer steps than Adam.
    parts = [part for layer in network.layers() for part in (layer.kernel, layer.biases)]
    wide = [part for part in parts if part.dim() == 2 and min(part.shape) >= 16]
    others = [part for part in parts if not any(part is kernel for kernel in wide)]
    optimisers = [
        torch.optim.Muon(wide, LEARNING_RATE, WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, LEARNING_RATE / 2, weight_decay=0, fused=True),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda at: min((at + 1) / 100, 1 - at / steps))
        for each in optimisers
    ]
    total, start = 0.0, time.monotonic()
    for step in range(1, steps + 1):
        loss = next_loss()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(parts, steepest, error_if_nonfinite=True)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
        for part in others:
            part.detach().clamp_(-LARGEST_WEIGHT, LARGEST_WEIGHT)
        total += loss.item()
        if step % 1000 == 0 or step == steps:
            mean, minutes = total / ((step - 1) % 1000 + 1), (time.monotonic() - start) / 60
            print(f"{weights}: step {step}, loss {mean:.4f}, {minutes:.1f} min", file=sys.stderr)
            total = 0.0
    weights.write_bytes(network.to_bytes())
