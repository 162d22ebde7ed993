"""Makes a build backend importable without changing the user's environment."""

from __future__ import annotations

import hashlib
import importlib
import importlib.util
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from .errors import ProjectError
from .literals import mask_secrets


def provide(requirements: list[str], tools: Path, project: str) -> None:
    """Uses what the interpreter has, else installs `requirements` below `tools`, once."""
    if all(_is_installed(requirement) for requirement in requirements):
        return
    identity = repr((sorted(requirements), sys.version, sysconfig.get_platform()))
    target = tools / hashlib.sha256(identity.encode()).hexdigest()[:16]
    if not target.is_dir():
        _install(requirements, target, project)
    sys.path.insert(0, str(target))
    site.addsitedir(str(target))
    os.environ["PATH"] = os.pathsep.join([str(target / "bin"), os.environ.get("PATH", "")])
    # What is loaded already would hide the versions that were just installed.
    for name in [it for it in sys.modules if it.partition(".")[0] == "packaging"]:
        del sys.modules[name]
    importlib.invalidate_caches()


def _is_installed(requirement: str) -> bool:
    try:
        try:
            from packaging.requirements import Requirement
        except ImportError:
            return bool(re.fullmatch(r"[\w.-]+", requirement) and metadata.version(requirement))
        parsed = Requirement(requirement)
        if parsed.marker and not parsed.marker.evaluate():
            return True
        return parsed.specifier.contains(metadata.version(parsed.name), prereleases=True)
    except metadata.PackageNotFoundError:
        return False


def _installers() -> Iterator[list[str]]:
    pip = ["install", "--quiet", "--no-input", "--disable-pip-version-check"]
    uv = shutil.which("uv")
    if uv:
        yield [uv, "pip", "install", "--quiet", "--python", sys.executable]
    if importlib.util.find_spec("pip"):
        yield [sys.executable, "-m", "pip", *pip]
        return
    # An environment without pip still has the copy that Python makes environments from.
    for folder in (Path(os.__file__).parent / "ensurepip/_bundled", "/usr/share/python-wheels"):
        for wheel in sorted(Path(folder).glob("pip-*.whl"))[-1:]:
            yield [sys.executable, str(wheel / "pip"), *pip]
            return


def _install(requirements: list[str], target: Path, project: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    said = "Neither pip nor uv was found."
    for installer in _installers():
        with tempfile.TemporaryDirectory(dir=target.parent) as partial:
            fresh = Path(partial, "tools")
            # In the project's folder, uv finds the project's own index settings.
            done = subprocess.run(
                [*installer, "--target", str(fresh), "--", *requirements],
                cwd=project,
                capture_output=True,
                text=True,
                errors="replace",
            )
            if done.returncode == 0:
                try:
                    fresh.rename(target)
                except OSError:
                    if not target.is_dir():  # Else another synth was first.
                        raise
                return
            said = mask_secrets(done.stderr.strip()[-1000:])
    raise ProjectError(
        f"building the wheel needs {', '.join(requirements)}, which {sys.executable} lacks and "
        f"which could not be fetched. Install that there.\n{said}",
        "python",
    )
