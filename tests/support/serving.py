"""`greenshop serve` in a process of its own, on a free port of the loopback address."""

import re
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def serving(folder):
    """Gives its link. At the end the process is killed, with no chance to tidy up."""
    command = [sys.executable, "-m", "greenshop", "serve", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()
