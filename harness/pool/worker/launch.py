"""The runner's entry point, run as a script so that nothing in the working directory can shadow our packages."""

import logging
import os
import signal
import sys
from logging.handlers import BufferingHandler
from multiprocessing.connection import Connection
from pathlib import Path


def _die_with_supervisor(lifeline: int, connection: int) -> None:
    """Fork a watcher that kills this process group when the supervisor's end of the pipe closes.

    A thread could not do it: native code may hold the interpreter's lock for ever.
    """
    if os.fork() == 0:
        os.close(connection)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)


def _main(connection: int, journal: int, lifeline: int, reference_time: int) -> None:
    _die_with_supervisor(lifeline, connection)
    for descriptor in (connection, journal, lifeline):
        os.set_inheritable(descriptor, False)
    root = str(Path(__file__).parents[3])
    if root not in sys.path:
        sys.path.insert(0, root)

    log = BufferingHandler(capacity=1000)
    log.addFilter(lambda record: record.name != "treefront.compiling")  # by the time it is shown, that is over
    logging.getLogger("treefront").addHandler(log)  # before the imports, which may warn of the kernel cache

    from harness.pool.worker.runner import Runner
    from harness.runs.journal import Journal

    Runner(Connection(connection), Journal(journal), log, bool(reference_time)).serve()


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
