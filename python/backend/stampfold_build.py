"""Maturin's build backend, with the `stampfold` command added to each wheel.

Maturin puts either a module or a program into a wheel. A Python script in place of the program would start ten times
as slowly, and would treat signals as Python does.
"""

import base64
import hashlib
import json
import shutil
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin

Settings = Mapping[str, Any] | None

NO_RUST = """\
error: building stampfold needs Rust 1.95 or later, and `cargo` is not on the PATH.
Install it from https://rustup.rs (no root is needed), open a new shell, and run this command again.
On a cluster, try `module load rust` first."""

# Every hook needs cargo. Unlike an exception, an exit shows no traceback.
if shutil.which("cargo") is None:
    raise SystemExit(NO_RUST)

build_sdist = maturin.build_sdist
prepare_metadata_for_build_wheel = maturin.prepare_metadata_for_build_wheel
get_requires_for_build_sdist = maturin.get_requires_for_build_sdist
get_requires_for_build_wheel = maturin.get_requires_for_build_wheel
get_requires_for_build_editable = maturin.get_requires_for_build_editable


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    return add_command(wheel_directory, maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return add_command(wheel_directory, maturin.build_editable(wheel_directory, config_settings, metadata_directory))


def build_command() -> Path:
    # With both packages named, the dependencies have the same features as for the module, and are not built again.
    cargo = "cargo build --release --package stampfold --package stampfold-python --bin stampfold"
    cargo += " --message-format json-render-diagnostics"
    # Python brings VCRUNTIME140.dll for the module, but the command would not find it.
    settings = ["--config", """target.'cfg(target_env = "msvc")'.rustflags = ["-Ctarget-feature=+crt-static"]"""]
    output = subprocess.check_output(cargo.split() + settings, text=True, encoding="utf-8")
    messages = map(json.loads, output.splitlines())
    return next(Path(message["executable"]) for message in messages if message.get("executable"))


def add_command(folder: str, name: str) -> str:
    command, path = build_command(), Path(folder, name)
    program, release = command.read_bytes(), "-".join(name.split("-")[:2])
    entry = zipfile.ZipInfo(f"{release}.data/scripts/{command.name}")
    entry.external_attr = 0o100755 << 16
    digest = base64.urlsafe_b64encode(hashlib.sha256(program).digest()).rstrip(b"=").decode()
    with zipfile.ZipFile(path) as wheel:
        files = [(entry, program), *((member, wheel.read(member)) for member in wheel.infolist())]
    with zipfile.ZipFile(path, "w") as wheel:
        for member, data in files:
            if member.filename == f"{release}.dist-info/RECORD":
                data = f"{entry.filename},sha256={digest},{len(program)}\n".encode() + data
            wheel.writestr(member, data, zipfile.ZIP_DEFLATED)
    return name
