"""The command of every rule: `client.py THREADS LOG [USAGE]`, with the job on standard input.

If the run that started it has warm workers, it hands the job to one and waits. Otherwise it becomes
the runner itself: on a cluster's node, under conda, or when the command is pasted into a shell.
"""

# It starts once for each job, and importing `socket` around this module would double its time.
import _socket
import os
import sys

WORKERS_VARIABLE = "HOOKECHAIN_WORKERS"
RUNNER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "runner.py")
SUCCESS = b"0"


def _main() -> int:
    connection = _socket.socket(_socket.AF_UNIX)
    try:
        connection.connect(os.environ[WORKERS_VARIABLE])
    except (KeyError, OSError):
        os.execv(sys.executable, [sys.executable, "-P", RUNNER, *sys.argv[1:]])
    request = os.getcwd(), os.fsdecode(sys.stdin.buffer.read()), *sys.argv[1:]
    try:
        connection.sendall(ascii(request).encode() + b"\n")
        return 0 if connection.recv(1) == SUCCESS else 1
    except ConnectionError:  # Snakemake was killed
        return 1


if __name__ == "__main__":
    try:
        sys.exit(_main())
    except KeyboardInterrupt:
        sys.exit(130)
