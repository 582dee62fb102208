"""Compile all kernels now, so that no later command has to: for an image, a shared install or a batch job."""

import time

from harness.cli.arguments import Parser
from harness.errors import SweepError
from harness.terminal import say


def main(arguments: list[str]) -> int:
    """Run `treefront compile`, and return its exit status."""
    parser = Parser("compile", __doc__)
    parser.add_argument("--workers", type=int, metavar="N", help="processes; default: one for each core, up to 8")
    options = parser.parse_args(arguments)

    from harness.compiling.helpers import compiled_by_exit, uncompiled
    from harness.compiling.signatures import all_kernels, builds
    from harness.pool.cluster.cpus import usable_cpus
    from instances.parameters import require_count

    cores = usable_cpus() if options.workers is None else options.workers
    require_count("--workers", cores)
    started, missing = time.monotonic(), uncompiled(all_kernels())
    with compiled_by_exit(missing, cores):
        pass
    for name in uncompiled(missing):  # another command is at work on it, or else this shows what went wrong
        for build in builds([name]):
            build.kernel.compile(build.signature)
        if uncompiled([name]):
            raise SweepError("the compiled kernels cannot be kept.")
    seconds, ready = time.monotonic() - started, len(all_kernels()) - len(missing)
    say(f"Compiled {len(missing)} kernels in {seconds:.0f} s; {ready} were ready.", result=True)
    return 0
