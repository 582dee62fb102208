"""Which code ran, and on what."""

import hashlib
import json
import platform
import socket
import subprocess
import sys
import sysconfig
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
CONF = ROOT / "conf"
PACKAGES = ("instances", "algorithms", "harness")
_LIBRARIES = ("treefront", "numba", "numpy", "mip", "highsbox", "ray")


@cache
def source_hash(*packages: str) -> str:
    """A hash of the Python files in some of our folders."""
    digest = hashlib.sha256()
    for package in packages:
        for path in sorted((ROOT / package).rglob("*.py")):
            digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def is_installed(file: Path) -> bool:
    """Whether a file belongs to Python's own library or to an installed package."""
    in_packages = "site-packages" in file.parts or "dist-packages" in file.parts
    return in_packages or file.is_relative_to(sysconfig.get_path("stdlib"))


def release() -> str:
    """The version with a hash of the source, which differs between installations that would not behave alike."""
    return f"{version('treefront')}+{source_hash(*PACKAGES)}"


def project_commit(folder: str | None) -> str | None:
    """The git commit of a folder, or else of the working directory. It ends in -dirty if tracked files have changed."""
    command = ["git", "-c", "core.fsmonitor=false", "describe", "--always", "--dirty", "--abbrev=64", "--exclude=*"]
    try:
        return subprocess.run(command, cwd=folder or None, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):  # there is no git, no repository or no commit
        return None


def machine() -> dict[str, Any]:
    """The host, the processor and the library versions of this process."""
    return _machine(getattr(sys.modules.get("mip.highs"), "libfile", None))


@cache
def _machine(highs_library: str | None) -> dict[str, str]:
    """A calling program may have loaded another HiGHS than ours, or the user may have chosen one."""
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    if highs_library and "highsbox" not in Path(highs_library).parts:
        del versions["highsbox"]
        versions |= (
            {"highspy": version("highspy")} if "highspy" in Path(highs_library).parts else {"highs": highs_library}
        )
    return {"host": socket.gethostname(), "cpu_model": _cpu_model(), "versions": json.dumps(versions)}


def _cpu_model() -> str:
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
