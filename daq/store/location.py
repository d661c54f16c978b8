"""Whether a database lies where SQLite's locks cannot be trusted, as far as that can be seen."""

import ctypes
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

_NETWORK = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|webdav|davfs|9p|afs|ceph|fuse\.(sshfs|rclone|gvfs.*)"
)
_SYNCED = re.compile(
    r"(Dropbox|OneDrive|Google ?Drive|My Drive|iCloud ?Drive|Mobile Documents|CloudStorage"
    r"|Nextcloud|ownCloud|Seafile)\b",
    re.IGNORECASE,
)
_DRIVE_REMOTE = 4


def hazard(database: Path) -> str | None:
    folder = database.resolve().parent
    if _is_remote(folder):
        place = "a network share"
    elif any(
        _SYNCED.match(up.name) or (up / ".stfolder").exists() for up in (folder, *folder.parents)
    ):
        place = "a synced folder"
    else:
        return None
    return (
        f"{database} is on {place}, where a database that is being written can be damaged. "
        "Record onto a local disk, and copy it there with `vaporlab backup`."
    )


def _is_remote(folder: Path) -> bool:
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE)
    above = [(point, kind) for point, kind in mounts() if folder.is_relative_to(point)]
    _, kind = max(reversed(above), key=lambda mount: len(mount[0]), default=("", ""))
    return bool(_NETWORK.fullmatch(kind))


def mounts() -> list[tuple[str, str]]:
    """(mount point, kind of file system)."""
    with suppress(OSError):
        lines = Path("/proc/mounts").read_text(errors="replace").splitlines()
        return [(fields[1].replace("\\040", " "), fields[2]) for fields in map(str.split, lines)]
    with suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.run(["/sbin/mount"], capture_output=True, text=True, timeout=5).stdout
        return re.findall(r" on (.+) \((\w+)", listing)
    return []
