"""Runs the simulator as a process: `python -m simulator`."""

import argparse
import contextlib
import sys
import threading
import time

from simulator import server
from simulator.scenario import Scenario


def main() -> None:
    parser = argparse.ArgumentParser("python -m simulator", description="A stand-in for Amazon.")
    parser.add_argument("--port", type=int, default=0, help="default: any free one")
    parser.add_argument("--demo", action="store_true", help="keep new orders and POs arriving")
    parser.add_argument("--attached", action="store_true", help="stop when standard input closes")
    options = parser.parse_args()
    try:
        listener = server.Server(options.port)
    except (OSError, OverflowError) as error:
        sys.exit(f"Cannot listen on port {options.port} ({error}): choose another with --port.")
    scenario = Scenario(listener.world)
    scenario.make_past()
    threading.Thread(target=listener.serve_forever, daemon=True).start()
    if options.demo:
        threading.Thread(target=scenario.go_on, daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        if options.attached:
            sys.stdin.read()
            return
        print(f"Simulating Amazon at {listener.url}", flush=True)
        print(f"Its accounts and queue: {listener.url}/simulator/setup", flush=True)
        while True:
            time.sleep(60)


main()
