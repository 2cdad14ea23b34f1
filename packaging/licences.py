"""Prints the notices of all that is built into cusp for one target, each distinct text once."""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 79
PREFACE = """\
cusp is built with the libraries below. Each line gives a library's licence and
its source. Their notices follow. Where a library comes with no notice of its
own, its line names its authors, and its licence has the standard text.

Rust's standard library: MIT OR Apache-2.0, by the Rust Project Developers
SQLite: in the public domain"""

Package = dict[str, Any]


def dependencies(target: str) -> list[Package]:
    """The crates that the binary depends on, but for cusp's own and those of tests and builds."""
    command = [
        "cargo",
        "metadata",
        "--locked",
        "--format-version=1",
        "--filter-platform",
        target,
    ]
    output = subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE
    ).stdout
    metadata = json.loads(output)
    packages = {package["id"]: package for package in metadata["packages"]}
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    own = set(metadata["workspace_members"])
    waiting = [member for member in own if packages[member]["name"] == "cusp"]
    reached = set(waiting)
    while waiting:
        for edge in edges[waiting.pop()]:
            is_linked = any(kind["kind"] is None for kind in edge["dep_kinds"])
            if is_linked and edge["pkg"] not in reached:
                reached.add(edge["pkg"])
                waiting.append(edge["pkg"])
    found = (packages[key] for key in reached - own)
    return sorted(found, key=lambda package: (package["name"], package["version"]))


def notices(package: Package) -> list[Path]:
    """A crate's files of notices, with those of any code that it bundles."""
    folder = Path(package["manifest_path"]).parent
    found = {
        path
        for path in folder.rglob("*")
        if (NOTICE.match(path.name) or NOTICE.match(path.parent.name))
        and path.suffix != ".rs"
        and path.is_file()
    }
    if package["license_file"]:
        found.add(folder / package["license_file"])
    return sorted(found)


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", help="such as x86_64-unknown-linux-gnu")
    parser.add_argument(
        "--also",
        type=Path,
        action="append",
        default=[],
        help="a further notice, such as the C runtime's; its folder names it",
    )
    arguments = parser.parse_args()

    lines = [PREFACE]
    users_of_text: dict[str, list[str]] = defaultdict(list)
    for package in dependencies(arguments.target):
        name, files = f"{package['name']} {package['version']}", notices(package)
        if not package["license"] and not files:
            sys.exit(f"error: {name} states no licence")
        facts = [package["license"] or "see its notice", package["repository"]]
        if not files and package["authors"]:
            facts.append("by " + ", ".join(package["authors"]))
        lines.append(f"{name}: " + ", ".join(filter(None, facts)))
        for text in dict.fromkeys(map(read, files)):
            users_of_text[text].append(name)
    for path in arguments.also:
        users_of_text[read(path)].append(path.parent.name)
    for text, users in users_of_text.items():
        lines += ["", RULE, *users, RULE, "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
