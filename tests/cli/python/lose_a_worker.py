"""Runs the Dask driver on two workers on loopback, and kills one in the middle of a task.

usage: lose_a_worker.py DRIVER ROBUSTHULL ARGUMENTS...
"""

import asyncio
import os
import shlex
import subprocess
import sys
from pathlib import Path

from distributed import Scheduler

LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
WORKER = f"""
import asyncio, sys
from distributed import Worker

async def main():
    async with Worker(sys.argv[1], nthreads=1, local_directory=".", **{LOOPBACK}) as worker:
        await worker.finished()

asyncio.run(main())
"""
driver, program, *arguments = sys.argv[1:]

# The first try at input b stalls until its worker is dead, and the first at c fails outright.
stand_in = Path("stand-in").resolve()
stand_in.write_text(f"""#!/bin/sh
case "$2" in
--only=b*) if mkdir stalled 2>/dev/null; then
  touch stalled/$PPID
  while kill -0 $PPID 2>/dev/null; do sleep 0.1; done
  exit 1
fi ;;
--only=c*) mkdir failed 2>/dev/null && exit 1 ;;
esac
exec {shlex.quote(program)} "$@"
""")
stand_in.chmod(0o755)


async def until(condition):
    while not condition():
        await asyncio.sleep(0.05)


async def main():
    started = []

    def python(*words, **options):
        started.append(subprocess.Popen([sys.executable, *words], **options))
        return started[-1]

    async with Scheduler(port=0, **LOOPBACK) as scheduler, asyncio.timeout(240):
        try:
            workers = [python("-c", WORKER, scheduler.address) for _ in range(2)]
            await until(lambda: len(scheduler.workers) == 2)
            batch = python(driver, "--program", stand_in, scheduler.address, *arguments, stderr=1)
            await until(lambda: any(Path().glob("stalled/*")) or batch.poll() is not None)
            (victim,) = [worker for worker in workers if os.path.exists(f"stalled/{worker.pid}")]
            victim.kill()
            victim.wait()
            await until(lambda: batch.poll() is not None)
            assert len(scheduler.workers) == 1
            return batch.returncode
        finally:
            for process in started:
                process.kill()
                process.wait()


sys.exit(asyncio.run(main()))
