#!/usr/bin/env python3
"""Checks that two builds of cusp work together, on a network of real processes on loopback.

Every second party runs the other build, and then the two halves swap. Each party's results in both
modes must equal those of the plain graph: with all peers up, with one frozen, and with that one killed.
Each home is touched only by its own build, through the commands that an administrator would use.
"""

import argparse
import csv
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Graph = dict[str, list[str]]

# Two loops that share C, a diamond below them, and parties above. Dead has a loop and a branch to lose.
BUILT_IN = (
    "Top>A Top>B Top>Side A>C B>D C>D D>E E>C C>F F>G G>C E>Dead Dead>G Dead>Behind "
    "G>Left G>Right Left>Cloud Right>Cloud Side>Left Side>Dead"
)


def read_graph(path: Path | None) -> Graph:
    if path is None:
        edges = [edge.split(">") for edge in BUILT_IN.split()]
    else:
        with path.open(newline="") as file:
            edges = [[row["customer"], row["supplier"]] for row in csv.DictReader(file)]
    graph: Graph = {}
    for customer, supplier in edges:
        graph.setdefault(customer, []).append(supplier)
        graph.setdefault(supplier, [])
    return graph


def expected(graph: Graph, source: str, dead: str | None) -> dict[str, Any]:
    """The result that `source` should get, by plain search."""
    users: dict[str, set[str]] = {}
    reached, pending, lost = {source}, [source], 0
    while pending:
        customer = pending.pop()
        for supplier in graph[customer]:
            if supplier == dead:
                lost += 1
                continue
            users.setdefault(supplier, set()).add(customer)
            if supplier not in reached:
                reached.add(supplier)
                pending.append(supplier)
    return {
        "parties": len(users),
        "focal_points": sum(len(customers) > 1 for customers in users.values()),
        "loop": source in users,
        "blind_spots": {"unreachable": lost} if lost else {},
        "exact": not lost,
    }


class Party:
    """A home, the build that owns it, and its peer."""

    def __init__(self, name: str, program: Path, home: Path, epoch: int) -> None:
        self.name, self.program = name, program
        self.env = {**os.environ, "CUSP_HOME": str(home)}
        self.peer: subprocess.Popen[bytes] | None = None
        self.run(
            "init",
            "--name",
            name,
            "--listen",
            "/ip4/127.0.0.1/tcp/0",
            "--epoch",
            str(epoch),
        )

    def run(self, *args: str) -> str:
        done = subprocess.run(
            [self.program, *args],
            env=self.env,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            sys.exit(f"{self.name}: cusp {shlex.join(args)} failed:\n{done.stderr}")
        return done.stdout.strip()

    def start(self) -> None:
        self.peer = subprocess.Popen(
            [self.program, "run"], env=self.env, stderr=subprocess.DEVNULL
        )

    def freeze(self) -> None:
        if self.peer is not None:
            self.peer.send_signal(signal.SIGSTOP)

    def kill(self) -> None:
        if self.peer is not None:
            self.peer.kill()
            self.peer.wait()

    def assess(self, mode: str, first_epoch: int) -> dict[str, Any]:
        """The first result that is not from before `first_epoch`. A wrong one gets no second try."""
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            result: dict[str, Any] = json.loads(
                self.run("assess", "--mode", mode, "--json")
            )
            if mode != "standing" or result["epoch"] >= first_epoch:
                return result
            time.sleep(1)
        sys.exit(f"{self.name}: no standing result for epoch {first_epoch}")


def compare(
    graph: Graph, parties: Iterable[Party], dead: str | None, epoch: int
) -> list[bool]:
    """For each live party and mode, whether the result from the next epoch on is the right one."""
    # The margin lets peers that have just started connect.
    first_epoch = int(time.time() + epoch / 2) // epoch + 1
    time.sleep(first_epoch * epoch - time.time())
    live = [party for party in parties if party.name != dead]
    right = []
    for mode in ("standing", "blinded"):
        for party in live:
            wanted = expected(graph, party.name, dead)
            result = party.assess(mode, first_epoch)
            got = {field: result[field] for field in wanted}
            if got != wanted:
                print(
                    f"  {party.name} ({party.program}), {mode}: wanted {wanted}, got {got}"
                )
            right.append(got == wanted)
    return right


def trial(graph: Graph, programs: list[Path], dead: str, epoch: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        parties = {
            name: Party(name, programs[index % 2], Path(folder, str(index)), epoch)
            for index, name in enumerate(graph)
        }
        for name, customer in parties.items():
            peer_id = customer.run("id")
            for supplier in graph[name]:
                line = parties[supplier].run("allow", name, peer_id)
                customer.run(*shlex.split(line)[1:])
            customer.run("confirm")

        def phase(title: str, missing: str | None) -> bool:
            right = compare(graph, parties.values(), missing, epoch)
            print(
                f"{title}: {sum(right)} of {len(right)} results are right", flush=True
            )
            return all(right)

        try:
            for party in parties.values():
                party.start()
            passed = [phase("all peers up", None)]
            parties[dead].freeze()
            passed.append(phase(f"{dead} frozen", dead))
            parties[dead].kill()
            passed.append(phase(f"{dead} killed", dead))
            return all(passed)
        finally:
            for party in parties.values():
                party.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "programs", nargs=2, type=Path, metavar="CUSP", help="a cusp binary"
    )
    parser.add_argument(
        "--graph", type=Path, help="a CSV file with the columns customer,supplier"
    )
    parser.add_argument(
        "--dead", default="Dead", help="the party to freeze and to kill"
    )
    parser.add_argument(
        "--epoch", type=int, default=48, help="the epoch length, in seconds"
    )
    args = parser.parse_args()
    graph = read_graph(args.graph)
    if args.dead not in graph:
        parser.error(f"the graph has no party {args.dead!r}: name one with --dead")
    programs = [program.resolve() for program in args.programs]
    passed = []
    for order in (programs, programs[::-1]):
        print(f"{len(graph)} parties, of which the first runs {order[0]}", flush=True)
        passed.append(trial(graph, order, args.dead, args.epoch))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
