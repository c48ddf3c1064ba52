#!/usr/bin/env python3
"""Spreads a `robusthull annotate` batch over a Dask cluster, one input per task.

    dask_batch.py tcp://SCHEDULER:8786 videos/ --subtract-background --coco 'out/{name}.json'

Every machine needs robusthull, and must see the same files at the same paths.
"""

import argparse
import json
import os
import subprocess
import sys

from distributed import Client, as_completed


def annotate(program: str, name: str, arguments: list[str], folder: str) -> tuple[str, str]:
    """Runs on a worker. A repeat is harmless: robusthull locks its outputs and skips done ones."""
    command = [program, "annotate", f"--only={name}", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise RuntimeError(done.stderr.strip() or f"robusthull ended with {done.returncode}")
    return done.stdout, done.stderr.strip()


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--retries", type=int, default=2, help="for a failed input (default: 2)")
    parser.add_argument("--program", default="robusthull", help="if it is not on the PATH")
    parser.add_argument("scheduler", help="the address of a running Dask scheduler")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="as for robusthull annotate")
    options = parser.parse_args()

    listing = [options.program, "annotate", "--list", *options.arguments]
    listed = subprocess.run(listing, stdout=subprocess.PIPE)
    if listed.returncode != 0:
        return listed.returncode
    names = [json.loads(line) for line in listed.stdout.splitlines()]

    failed = 0
    with Client(options.scheduler) as client:  # type: ignore[no-untyped-call]
        shared = {"arguments": options.arguments, "folder": os.getcwd()}
        programs = [options.program] * len(names)
        tasks = client.map(annotate, programs, names, **shared, retries=options.retries, pure=False)
        name_of = dict(zip(tasks, names, strict=True))
        for task in as_completed(tasks):  # type: ignore[no-untyped-call]
            try:
                output, report = task.result()
            except Exception as error:
                output, report = "", f"failed: {error}"
                failed += 1
            sys.stdout.write(output)
            print(f"{name_of[task]}: {report}", file=sys.stderr)
    print(f"{len(names) - failed} done, {failed} failed", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(f"error: {error}")
