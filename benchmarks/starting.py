"""How long commands take to answer, beside a Python that does nothing."""

import subprocess
import sys
from pathlib import Path

from _measuring import timed


def seconds(*command: object) -> float:
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), repeats=5)[0]


if __name__ == "__main__":
    bare = seconds(sys.executable, "-c", "")
    for words in ("--help", "list", "list tasks"):
        taken = seconds(Path(sys.executable).with_name("coordlab"), *words.split())
        print(f"coordlab {words}: {taken:.2f} s, {taken / bare:.0f} times a bare Python")
