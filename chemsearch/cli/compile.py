"""``chemsearch compile``."""

import click

from chemsearch import api
from chemsearch.cli import messages, options
from chemsearch.runtime.progress import counted


@click.command("compile")
@options.jobs
@options.quiet
def command(jobs: int | None) -> None:
    """Compile all the code now, as for a container or a cluster.

    Installing does this already. It is needed only if chemsearch says that it is compiling, as
    after installing a wheel that was built for another kind of machine.

    \b
    Example:
      chemsearch compile --jobs 4
    """
    compiled, needed = api.preparing.compile_all(jobs), len(api.preparing.all_kernels())
    messages.say(f"{counted(needed, 'kernel')} are ready; {compiled} had to be compiled.")
