"""Uses cusp.exe as a person would, beside a Linux peer. Run it through wine.sh."""

import argparse
import json
import os
import shlex
import signal
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

# Generous, since the machine may be busy.
PATIENCE_SECONDS = 120


def require(condition: bool, what: str) -> None:
    if not condition:
        raise SystemExit(f"error: {what}")


def wait_for(what: str, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        require(time.monotonic() < deadline, f"never saw {what}")
        time.sleep(0.2)


def windows_path(path: Path | str) -> str:
    return "Z:" + str(path).replace("/", "\\")


@dataclass
class Party:
    """A program, for Windows or Linux, and a home."""

    program: list[str]
    home: Path

    def environment(self) -> dict[str, str]:
        on_windows = self.program[0] == "wine"
        home = windows_path(self.home) if on_windows else str(self.home)
        return {**os.environ, "CUSP_HOME": home}

    def output(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.program, *arguments],
            env=self.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE_SECONDS,
            check=False,
        )

    def ok(self, *arguments: str) -> str:
        done = self.output(*arguments)
        require(done.returncode == 0, f"cusp {shlex.join(arguments)}: {done.stderr}")
        return done.stdout.strip()

    @contextmanager
    def running(self, *arguments: str) -> Iterator[Path]:
        """Runs a command, with its output in a file, and then ends it with Ctrl-C."""
        log = self.home.with_suffix(".log")
        with log.open("w") as file:
            process = subprocess.Popen(
                [*self.program, *arguments],
                env=self.environment(),
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                process_group=0,
            )
        try:
            yield log
            os.killpg(process.pid, signal.SIGINT)
            require(
                process.wait(PATIENCE_SECONDS) == 0, "Ctrl-C did not end it cleanly"
            )
        except BaseException:
            print(log.read_text(encoding="utf-8"))
            process.kill()
            raise

    def is_up(self) -> bool:
        return self.output("status", "--fail-on", "down").returncode == 0

    def uses(self, supplier: "Party") -> None:
        line = supplier.ok("allow", self.home.name, self.ok("id"))
        self.ok(*shlex.split(line)[1:])


def check_demo(windows: list[str], folder: Path) -> None:
    text = Party(windows, folder / "none").ok("demo")
    require("1 focal point among 7 parties" in text, f"the demo said: {text}")


def check_testnet(windows: list[str], folder: Path) -> None:
    graph = Path(__file__).resolve().parents[2] / "examples/online-shop.csv"
    place = ["--dir", windows_path(folder / "net")]
    # The peers would hold a pipe open, so the output goes to a file.
    with (folder / "net.log").open("w") as log:
        command = [*windows, "testnet", "up", windows_path(graph), *place]
        subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            timeout=PATIENCE_SECONDS,
            check=False,
        )
    shop = Party(windows, folder / "net/Online Shop")
    require(
        shop.is_up(),
        f"the testnet said: {(folder / 'net.log').read_text(encoding='utf-8')}",
    )
    shop.ok("testnet", "down", *place)
    require(not shop.is_up(), "a peer outlived the testnet")


def check_page(log: Path) -> None:
    def addresses() -> list[str]:
        words = log.read_text(encoding="utf-8").split()
        return [word for word in words if word.startswith("http://127.0.0.1:")]

    wait_for("the page's address", lambda: bool(addresses()))
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    with browser.open(addresses()[0], timeout=PATIENCE_SECONDS) as response:
        require(
            "<form" in response.read().decode(),
            "the page has no form to set up a party",
        )


def check_web(windows: list[str], folder: Path) -> None:
    with Party(windows, folder / "web").running("web", "--no-open") as log:
        check_page(log)


def check_double_click(windows: list[str], folder: Path) -> None:
    typed = Party(windows, folder / "typed").output()
    require(
        "Usage:" in typed.stderr,
        "typed with no command, cusp.exe should print its help",
    )
    # What counts is the name of the parent, so a shell under Explorer's name stands in for it.
    explorer = folder / "explorer.exe"
    shell_program = Path(os.environ["WINEPREFIX"]) / "drive_c/windows/system32/cmd.exe"
    # With this mark in it, Wine would look for its own program of that name.
    mark = b"Wine builtin DLL"
    explorer.write_bytes(shell_program.read_bytes().replace(mark, bytes(len(mark)), 1))
    party = Party(["wine", str(explorer), "/c"], folder / "clicked")
    log = party.home.with_suffix(".log")
    with log.open("w") as file:
        environment = party.environment()
        environment["WINEDLLOVERRIDES"] += ";explorer.exe=n;rundll32.exe="
        command = [*party.program, windows_path(windows[1])]
        shell = subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=file, stderr=file
        )
    try:
        check_page(log)
    finally:
        # The page's server ends with Wine's own.
        shell.kill()


def check_pairing(windows: list[str], linux: list[str], folder: Path) -> None:
    """Shop uses Left and Right, which both use Cloud. Queries cross between the systems both ways."""
    shop, right = (
        Party(windows, folder / "Shop"),
        Party(windows, folder / "Right & Söhne"),
    )
    left, cloud = Party(linux, folder / "Left"), Party(linux, folder / "Cloud")
    for party in [shop, left, right, cloud]:
        party.ok("init", "--name", party.home.name, "--listen", "/ip4/127.0.0.1/tcp/0")
    for customer, supplier in [
        (shop, left),
        (shop, right),
        (left, cloud),
        (right, cloud),
    ]:
        customer.uses(supplier)
    for party in [shop, left, right, cloud]:
        party.ok("confirm")

    def is_exact() -> bool:
        result = json.loads(shop.ok("assess", "--mode", "blinded", "--json"))
        # A peer that is late on a busy machine is a blind spot, but nothing may ever be clear.
        require(result["verdict"] in ("found", "unknown"), f"a wrong verdict: {result}")
        if result["exact"]:
            require(
                (result["focal_points"], result["parties"]) == (1, 3),
                f"wrong: {result}",
            )
        return bool(result["exact"])

    with (
        cloud.running("run"),
        left.running("run"),
        right.running("run"),
        shop.running("run"),
    ):
        wait_for(
            "all peers up", lambda: all(p.is_up() for p in [shop, left, right, cloud])
        )
        wait_for("an exact result", is_exact)
        require(
            "Right & Söhne" in shop.ok("report"),
            "the report does not name the supplier",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("windows", type=Path, help="cusp.exe")
    parser.add_argument("linux", type=Path, help="cusp for Linux")
    arguments = parser.parse_args()
    windows, linux = (
        ["wine", str(arguments.windows.resolve())],
        [str(arguments.linux.resolve())],
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        check_demo(windows, folder)
        print("ok: the demo")
        check_testnet(windows, folder)
        print("ok: a testnet of processes")
        check_pairing(windows, linux, folder)
        print("ok: an exact result with Linux peers, and Ctrl-C")
        check_web(windows, folder)
        print("ok: the page")
        check_double_click(windows, folder)
        print("ok: a double click")


if __name__ == "__main__":
    main()
