"""Packs a binary with the docs, the examples and the licences. It runs on any system."""

import argparse
import gzip
import io
import os
import tarfile
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The manual links to the letter and the catalogue, where they stand in the source.
LINKED = ["node/src/actions/letter.txt", "lists/src/catalogue/providers.csv"]
SHIPPED = [
    "*.md",
    "LICENSE-*",
    "docs/*.md",
    "docs/*.png",
    "docs/*.svg",
    "examples/**/*",
    *LINKED,
]

# A file's name in the archive, its source and its mode.
Member = tuple[str, Path, int]


def members(folder: str, binary: Path, licences: Path) -> list[Member]:
    paths = {
        path for pattern in SHIPPED for path in ROOT.glob(pattern) if path.is_file()
    }
    files = [(path.relative_to(ROOT).as_posix(), path, 0o644) for path in paths]
    files += [
        (binary.name, binary, 0o755),
        ("THIRD-PARTY-LICENCES.txt", licences, 0o644),
    ]
    if "linux" in folder:
        files.append(("packaging/cusp.service", ROOT / "packaging/cusp.service", 0o644))
    return sorted((f"{folder}/{name}", path, mode) for name, path, mode in files)


def write_zip(archive: Path, files: list[Member], moment: int) -> None:
    with zipfile.ZipFile(archive, "w") as packed:
        for name, path, mode in files:
            member = zipfile.ZipInfo(name, time.gmtime(moment)[:6])
            member.external_attr = (0o100000 | mode) << 16
            packed.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)


def write_tar(archive: Path, files: list[Member], moment: int) -> None:
    with (
        gzip.GzipFile(archive, "wb", compresslevel=6, mtime=moment) as compressed,
        tarfile.open(fileobj=compressed, mode="w") as packed,
    ):
        for name, path, mode in files:
            member, content = tarfile.TarInfo(name), path.read_bytes()
            member.size, member.mode, member.mtime = len(content), mode, moment
            packed.addfile(member, io.BytesIO(content))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("licences", type=Path, help="what licences.py printed")
    parser.add_argument(
        "archive", type=Path, help="NAME.zip or NAME.tar.gz, with a folder NAME"
    )
    arguments = parser.parse_args()

    moment = int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))
    for ending, write in [(".zip", write_zip), (".tar.gz", write_tar)]:
        if arguments.archive.name.endswith(ending):
            folder = arguments.archive.name.removesuffix(ending)
            write(
                arguments.archive,
                members(folder, arguments.binary, arguments.licences),
                moment,
            )
            return
    parser.error("the archive's name must end in .zip or .tar.gz")


if __name__ == "__main__":
    main()
