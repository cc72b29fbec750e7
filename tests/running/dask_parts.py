"""Dask's own commands, forked from one process that has imported Dask and nothing of ours."""

import importlib
import multiprocessing
import os
import sys


def start(part, folder, flags):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["distributed.cli.dask_scheduler", "distributed.cli.dask_worker"]
    )
    process = context.Process(target=run, args=(part, str(folder), flags))
    process.start()
    return process


def run(part, folder, flags):
    """As `python -m distributed.cli.dask_PART` would run in that folder."""
    os.chdir(folder)
    sys.path.insert(0, folder)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    importlib.import_module(f"distributed.cli.dask_{part}").main(flags)
