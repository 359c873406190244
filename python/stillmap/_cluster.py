"""Hands the jobs of `stillmap bench --scheduler` to Dask.

Orders come as lines of JSON on standard input, and answers leave likewise. The program has this
text built in and runs it as the main module, whose functions Dask sends by value: so neither this
Python nor a worker needs the package.
"""

import sys

# The working folder is taken off the path, so that no file there passes for a module.
sys.path[:] = filter(None, sys.path)

import json
import os
import queue
import shutil
import subprocess
import threading
from typing import Any, NoReturn

Answer = dict[str, Any]

# For a job that is killed while its worker lives. Dask itself repeats those of a worker that dies.
RETRIES = 2


def carry_out(program: str, command: str, order: str) -> Answer:
    """On a worker. The job's input stays open, and closes if the worker dies, which stops it."""
    found = shutil.which(program) or shutil.which("stillmap")
    if not found:
        return {"error": f"a worker has neither {program} nor stillmap on its PATH."}
    pipe = subprocess.PIPE
    with subprocess.Popen([found, command], stdin=pipe, stdout=pipe, encoding="utf-8") as job:
        assert job.stdin
        assert job.stdout
        job.stdin.write(order)
        job.stdin.flush()
        line = job.stdout.readline()
    if not line:
        raise RuntimeError("it was killed")
    answer: Answer = json.loads(line)
    return answer


def refuse(cause: str) -> NoReturn:
    print(json.dumps({"fault": cause}), flush=True)
    os._exit(2)


def connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        refuse(
            f"--scheduler needs Dask, which {sys.executable} lacks. Run `pip install "
            "'dask[distributed]'`, or name another Python in STILLMAP_PYTHON."
        )
    try:
        return distributed.Client(address, set_as_default=False)
    except Exception as error:  # Each of Dask's transports has its own.
        refuse(f"no Dask scheduler answers at {address}: {error}")


def submit_orders(client: Any, program: str, command: str, done: "queue.Queue[Any]") -> None:
    try:
        for line in sys.stdin.buffer:
            number = json.loads(line)["id"]
            future = client.submit(
                carry_out,
                program,
                command,
                line.decode(),
                pure=False,
                retries=RETRIES,
                priority=-number,
            )
            future.add_done_callback(lambda future, number=number: done.put((number, future)))
    finally:
        done.put(None)


def main() -> None:
    address, program, command = sys.argv[1:]
    client = connect(address)
    if not client.nthreads():
        print(f"Waiting for workers to join {address}.", file=sys.stderr, flush=True)
    done: queue.Queue[Any] = queue.Queue()
    threading.Thread(
        target=submit_orders, args=(client, program, command, done), daemon=True
    ).start()
    for number, future in iter(done.get, None):
        # Only a scheduler that has gone does this.
        if future.cancelled():
            break
        try:
            answer = future.result()
        except Exception as error:  # Whatever a worker raised.
            answer = {"error": f"{error}."}
        print(json.dumps({"id": number, **answer}), flush=True)
    os._exit(1)


if __name__ == "__main__":
    main()
