"""Builds the two Go programs into the wheel, and gives the package its version.

scripts/release has built the programs already. It passes their folder in DIELSWEEP_WHEEL_PROGRAMS, their platform in
GOOS and GOARCH, and the release's name in DIELSWEEP_WHEEL_VERSION.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.builders.wheel import WheelBuilderConfig
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.version import InvalidVersion, Version

# The programs link no C library, so one wheel serves every Linux. Go needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def output(root: str, *command: str) -> str:
    return subprocess.run(command, cwd=root, check=True, capture_output=True, text=True).stdout.strip()


def release_name(root: str) -> str:
    """Returns what --version prints: the name of a release, or else git's description of the checkout."""
    try:
        return os.environ.get("DIELSWEEP_WHEEL_VERSION") or output(root, "git", "describe", "--tags", "--always")
    except (OSError, subprocess.CalledProcessError):
        return "devel"


class VersionHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        name = release_name(self.root)
        try:
            metadata["version"] = str(Version(name if "." in name else ""))  # a commit's hash may be all digits
        except InvalidVersion:
            metadata["version"] = "0+" + ".".join(re.findall(r"[A-Za-z0-9]+", name))


class ProgramsHook(BuildHookInterface[WheelBuilderConfig]):
    scratch: str | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        folder = Path(os.environ.get("DIELSWEEP_WHEEL_PROGRAMS") or self.build_programs())
        for name in ("coordinator", "worker", "coordinator.exe", "worker.exe"):
            if (folder / name).is_file():
                build_data["shared_scripts"][str(folder / name)] = name  # pip installs these on the PATH
        if (folder / "licenses").is_dir():
            build_data["extra_metadata"][str(folder / "licenses")] = "licenses"
        target = "/".join(output(self.root, "go", "env", "GOOS", "GOARCH").split())
        platform = PLATFORM_TAGS.get(target) or re.sub(r"\W", "_", sysconfig.get_platform())
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def build_programs(self) -> str:
        self.scratch = tempfile.mkdtemp()
        flags = f"-s -w -X github.com/dielsweep/dielsweep/internal/version.release={release_name(self.root)}"
        # A GOROOT that was set for another Go would mislead the one that pip has fetched.
        environment = {name: value for name, value in os.environ.items() if name != "GOROOT"} | {"CGO_ENABLED": "0"}
        subprocess.run(
            ["go", "build", "-trimpath", "-buildvcs=false", "-ldflags", flags, "-o", self.scratch, "./cmd/..."],
            cwd=self.root,
            env=environment,
            check=True,
        )
        return self.scratch

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            shutil.rmtree(self.scratch)
