"""Small text files, as editors save them."""

import codecs
from pathlib import Path

from reduction.errors import InputError

LARGEST = 1_000_000  # bytes; a rig file has a few thousand


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > LARGEST:
        raise InputError(f"{path} is over 1 MB, too large for a settings file. Check the path.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it with the UTF-8 encoding.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
