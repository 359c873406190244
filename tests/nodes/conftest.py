"""Fixtures for tests of the ROS 2 nodes. They run in ROS's environment, through on-loopback."""

import os

import pytest
from node_helpers import ROVER
from ros_client import Client, Command, require_loopback

import stillmap

require_loopback()
os.environ["ROS_DOMAIN_ID"] = "83"


@pytest.fixture
def client():
    one = Client()
    yield one
    one.close()


@pytest.fixture
def start(tmp_path):
    started = []

    def run(*arguments):
        started.append(Command(*arguments, folder=tmp_path))
        return started[-1]

    yield run
    for command in started:
        command.process.kill()
        command.process.communicate()
        print(command.log)


@pytest.fixture(scope="session")
def scenario(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "rover.yaml"
    path.write_text(ROVER)
    return path


@pytest.fixture(scope="session")
def drive(scenario):
    """The simulation, and the messages of its first three seconds."""
    simulation = stillmap.Simulation(scenario)
    return simulation, simulation.advance(3)
