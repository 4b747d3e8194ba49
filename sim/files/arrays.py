"""NumPy's .npz archives. Pickled objects in them are refused, because they could run code."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .text import file_kind, read_bytes


def is_arrays(path: str | Path) -> bool:
    return file_kind(path) == ".npz"


def read_arrays(path: str | Path, names: Sequence[str]) -> list[NDArray[Any]]:
    content = read_bytes(path)
    if not content.startswith(b"PK"):
        raise InputError(f"{path}: not an .npz archive; save it with numpy.savez")
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            found = archive.files
            if set(names) <= set(found):
                return [archive[name] for name in names]
    except Exception as error:  # zipfile, zlib and numpy each have errors of their own
        raise InputError(f"{path}: cannot be read as arrays of numbers ({error})") from None
    raise InputError(f"{path} holds {', '.join(found) or 'nothing'}; save {' and '.join(names)}")
