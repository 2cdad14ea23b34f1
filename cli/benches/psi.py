"""Print the size of an intersection as openmined.psi computes it: psi.py EACH SHARED."""

import sys

import private_set_intersection.python as psi  # type: ignore[import-untyped, import-not-found, unused-ignore]


def intersection_size(each: int, shared: int) -> int:
    """Run both sides in this process, on two lists of `each` names with `shared` in common."""
    ours = [f"p{n}" for n in range(each)]
    theirs = [f"p{n}" for n in range(each - shared, 2 * each - shared)]
    client = psi.client.CreateWithNewKey(reveal_intersection=False)
    server = psi.server.CreateWithNewKey(reveal_intersection=False)
    setup = server.CreateSetupMessage(1e-9, len(ours), theirs, psi.DataStructure.RAW)
    response = server.ProcessRequest(client.CreateRequest(ours))
    return int(client.GetIntersectionSize(setup, response))


if __name__ == "__main__":
    print(intersection_size(int(sys.argv[1]), int(sys.argv[2])))
