"""Takes `robusthull watch` through many dropouts of a camera, and fails if anything piles up.

usage: /usr/bin/python3 benches/dropouts.py PROGRAM [DROPOUTS]
"""

import json
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SERVER = Path(__file__).parents[1] / "tests/plugin/rtsp_server.py"
# The allocator's pools have filled after this share of the dropouts.
WARM_UP = 0.2
ALLOWED_GROWTH = {"kB": 4096, "threads": 2, "files": 2}


def usage(process: int) -> dict[str, int]:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    status = {name: words for name, *words in map(str.split, lines)}
    files = len(list(Path(f"/proc/{process}/fd").iterdir()))
    return {"kB": int(status["VmRSS:"][0]), "threads": int(status["Threads:"][0]), "files": files}


def drop_out(port: str, events: Iterator[str], process: int) -> dict[str, int]:
    """Returns what the process holds while it records."""
    command = [sys.executable, str(SERVER), port]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as server:
        assert "motion-begin" in events, "watch has ended"
        held = usage(process)
        server.kill()
    assert "disconnected" in events, "watch has ended"
    return held


def main() -> None:
    program, dropouts = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    with tempfile.TemporaryDirectory() as clips:
        command = [program, "watch", f"rtsp://127.0.0.1:{port}/stream", "--record", clips]
        watch = subprocess.Popen([*command, "--max-size", "1M"], stdout=subprocess.PIPE, text=True)
        events, readings = (json.loads(line)["event"] for line in watch.stdout or ()), []
        try:
            for number in range(1, dropouts + 1):
                readings.append(drop_out(port, events, watch.pid))
                if number % 10 == 0:
                    print(f"dropout {number:>3}: {readings[-1]}", flush=True)
        finally:
            watch.send_signal(signal.SIGTERM)
            watch.wait()
    warm = int(WARM_UP * dropouts) + 1
    for name, allowed in ALLOWED_GROWTH.items():
        early, late = (max(held[name] for held in part) for part in (readings[:warm], readings))
        print(f"{name}: {late - early} more than in the warm-up")
        if late - early > allowed:
            sys.exit(f"that is more than {allowed}")


if __name__ == "__main__":
    main()
