"""The graph networks in PyTorch. src/stillmap/places/ranking/graph_network.cc runs them."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import torch
from torch import Tensor, nn

FEATURES = 7
WIDTH = 16
MAX_MEMORY = 6


@dataclass(frozen=True)
class World:
    """A graph, and a run of queries in it. Views come before objects."""

    links: Tensor  # Node by node, each also with itself.
    places_of_views: Tensor  # View by place, with one 1 in each row.
    features: Tensor  # Frame by node by feature.
    true_places: Tensor
    answers: dict[str, Tensor]  # Of the program's networks: frame by view.

    @property
    def views(self) -> int:
        return len(self.places_of_views)

    def without_objects(self) -> "World":
        views = self.views
        return replace(self, links=self.links[:views, :views], features=self.features[:, :views])


def read_world(path: Path) -> World:
    stored = json.loads(path.read_text())
    frames, views = stored["frames"], len(stored["views"])
    adjoin = torch.zeros(len(stored["neighbours"]), len(stored["neighbours"]))
    for place, others in enumerate(stored["neighbours"]):
        adjoin[place, others] = 1
    places_of_views = torch.eye(len(adjoin))[stored["views"]]
    links = torch.eye(views + len(stored["objects"]))
    links[:views, :views] += places_of_views @ adjoin @ places_of_views.T
    for node, shown_in in enumerate(stored["objects"], views):
        links[node, shown_in] = links[shown_in, node] = 1
    columns = {key: torch.tensor([frame[key] for frame in frames]) for key in frames[0]}
    features = columns.pop("features").reshape(len(frames), -1, FEATURES)
    return World(links, places_of_views, features, columns.pop("place"), columns)


class Perceptron(nn.Module):
    def __init__(self, widths: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(widths * WIDTH, WIDTH)
        self.output = nn.Linear(WIDTH, WIDTH)

    def forward(self, *parts: Tensor) -> Tensor:
        return self.output.forward(self.hidden(torch.cat(parts, -1)).relu())


class GraphNetwork(nn.Module):
    """GOLN, or with a recurrence GRNN."""

    def __init__(self, is_recurrent: bool) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, WIDTH)
        self.messages = nn.ModuleList([Perceptron(1), Perceptron(1)])
        self.updates = nn.ModuleList([Perceptron(3), Perceptron(3)])
        self.whole = Perceptron(2)
        self.recurrence = nn.Linear(3 * WIDTH, WIDTH) if is_recurrent else None
        self.head = nn.Linear(WIDTH, 1)

    def forward(self, world: World, frames: Tensor) -> Tensor:
        """`frames` are indices, by time and sequence. Gives each view's probability in each."""
        shares = world.links / world.links.sum(1, keepdim=True)

        def updated(index: int, nodes: Tensor, query: Tensor) -> Tensor:
            heard = shares @ self.messages[index](nodes)
            return self.updates[index].forward(nodes, heard, query.expand_as(nodes))

        nodes = self.embed(world.features[frames]).relu()
        query = nodes.amax(-2, keepdim=True)
        nodes = updated(0, nodes, query)
        nodes = updated(1, nodes, self.whole(nodes.mean(-2, keepdim=True), query))
        views = self.remembered(world, nodes[..., : world.views, :])
        return self.head.forward(views)[..., 0].softmax(-1)

    def remembered(self, world: World, views: Tensor) -> Tensor:
        if self.recurrence is None:
            return views
        links = world.links[: world.views, : world.views]
        spread = links / (links.sum(0) * links.sum(1, keepdim=True)).sqrt()
        siblings = world.places_of_views @ world.places_of_views.T
        siblings = siblings / siblings.sum(1, keepdim=True)
        memory = torch.zeros_like(views[0])
        memories = []
        for now in views:
            past = torch.cat([memory, spread @ memory, siblings @ memory], -1)
            memory = (now + self.recurrence(past)).clamp(0, MAX_MEMORY)
            memories.append(memory)
        return torch.stack(memories)

    def on_whole_run(self, world: World) -> Tensor:
        with torch.no_grad():
            return self.forward(world, torch.arange(len(world.features))[:, None])[:, 0]
