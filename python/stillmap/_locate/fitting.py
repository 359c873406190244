"""Fits the graph networks to simulated worlds."""

import copy
import json
from statistics import mean

import torch
from torch import Tensor

from stillmap._locate.network import GraphNetwork, World

FORMAT = 1
SEQUENCES = 4
FRAMES = 12
CHECKS = 20
LEARNING_RATE = 5e-3


def loss_of(world: World, ranks: Tensor, frames: Tensor) -> Tensor:
    """Any view of the true place is right."""
    truth = world.true_places[frames][..., None]
    return -((ranks @ world.places_of_views).gather(-1, truth) + 1e-6).log().mean()


def draw_frames(world: World) -> Tensor:
    """Forwards or backwards, and at up to three times the pace, so that none is learnt."""
    steps = torch.tensor([1, 1, 2, 3, -1, -1, -2, -3])[torch.randint(8, (SEQUENCES,))]
    count = len(world.features)
    onward = (torch.randint(count, (SEQUENCES,)) + steps * torch.arange(FRAMES)[:, None]) % (
        2 * count
    )
    return torch.minimum(onward, 2 * count - 1 - onward)  # It turns back at the ends.


def fit(is_recurrent: bool, taught: list[World], held_out: list[World], steps: int) -> GraphNetwork:
    """Gives the state that did best on the worlds held out."""
    torch.manual_seed(0)
    torch.set_num_threads(1)  # So that the result is the same each time.
    network = GraphNetwork(is_recurrent)
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=1e-3)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    # Most graphs have no objects.
    taught = taught + [world.without_objects() for world in taught]
    states = []
    for step in range(1, steps + 1):
        world = taught[int(torch.randint(len(taught), ()))]
        frames = draw_frames(world)
        optimiser.zero_grad()
        torch.autograd.backward(loss_of(world, network(world, frames), frames))
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
        if (steps - step) % max(steps // CHECKS, 1) == 0:
            loss = mean(
                float(loss_of(one, network.on_whole_run(one), torch.arange(len(one.features))))
                for one in held_out
            )
            states.append((loss, copy.deepcopy(network.state_dict())))
    network.load_state_dict(min(states, key=lambda state: state[0])[1])
    return network


def share_exact(network: GraphNetwork, worlds: list[World]) -> float:
    answers = [(network.on_whole_run(one) @ one.places_of_views).argmax(-1) for one in worlds]
    truth = torch.cat([world.true_places for world in worlds])
    return float((torch.cat(answers) == truth).float().mean())


def text_of(networks: dict[str, GraphNetwork]) -> str:
    """The networks are rounded first, so that they are what the file holds."""
    stored: dict[str, object] = {"format": FORMAT}
    for name, network in networks.items():
        state = {key: one.double().round(decimals=4) for key, one in network.state_dict().items()}
        network.load_state_dict(state)
        stored[name] = {key: one.flatten().tolist() for key, one in state.items()}
    return json.dumps(stored, separators=(",", ":")).replace("],", "],\n") + "\n"
