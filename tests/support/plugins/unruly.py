"""An algorithm that reports a star and then misbehaves as told. The tests copy this folder before they use it."""

import ctypes
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Unruly:
    act: str = "return"
    until: str = "."  # each run is slow until this file exists

    def solve(self, graph, budget, seed, sink):
        sink.offer([-1] + [0] * (graph.n - 1))
        Path(f"started-{seed}").write_text(str(os.getpid()))
        sink.note("node", os.environ.get("NODE_NAME"))
        time.sleep(0 if Path(self.until).exists() else 0.5)
        act = "return" if Path("cured").exists() else self.act
        if act == "hang":
            subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
            ctypes.PyDLL(None).sleep(300)  # in native code, holding the interpreter's lock
        elif act == "crash":
            ctypes.string_at(0)
        elif act in ("eat", "gorge"):
            hoard = []
            for _ in range(100 if act == "eat" else 300):
                hoard.append(b"x" * 20_000_000)
                time.sleep(0.02)
        elif act == "idle":
            time.sleep(15)
        elif act == "raise":
            raise ZeroDivisionError("[bold]on purpose")
        elif act == "lie":
            sink.offer([0] * graph.n)
        elif act == "exit":
            print("last words", flush=True)
            os._exit(3)
