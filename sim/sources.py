"""Digests of coordlab's own source, to tell what other code computed or compiled."""

import hashlib
from functools import cache
from pathlib import Path

# The packages are siblings, in a checkout and once installed.
_PACKAGES = ("sim", "mechanisms", "agents", "scenarios")


@cache
def source_digest(containing: bytes = b"") -> str:
    """A digest of the source files that decide a run's numbers and hold the given text."""
    root = Path(__file__).parent.parent
    digest = hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted((root / package).rglob("*.py")):
            if path.parent.name != "papers" and containing in (source := path.read_bytes()):
                digest.update(source)
    return digest.hexdigest()
