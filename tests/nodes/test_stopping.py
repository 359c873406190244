"""Ctrl-C and SIGTERM end a node, at whatever line they find it."""

import json
import os
import subprocess
import sys

import pytest
from ros_client import ROOT

SIGNALLED_AT_EVERY_LINE = """
import signal, sys
from stillmap._ros.process import run_node

def interrupt(*_):
    signal.raise_signal(signal.Signals[sys.argv[1]])
    return interrupt

def work(node, stop):
    sys.settrace(interrupt)
    stopped = stop.wait(30)
    stop.set()
    sys.settrace(None)
    return {"stopped": stopped}

run_node("signalled", work, as_json=True)
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_a_node_that_is_waiting_or_already_stopping(name, tmp_path):
    paths = {"PYTHONPATH": str(ROOT / "build/python"), "ROS_LOG_DIR": str(tmp_path)}
    output = subprocess.check_output(
        [sys.executable, "-c", SIGNALLED_AT_EVERY_LINE, name], env=os.environ | paths, timeout=60
    )
    assert json.loads(output) == {"stopped": True}
