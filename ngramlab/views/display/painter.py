"""Call vl-convert in a process of its own, which ends when it has been idle for a few seconds.

Its JavaScript engine holds over 100 MB and never gives them back. In a kernel they would stay
taken for as long as the lesson is open. This file is also that process's script.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

_IDLE_SECONDS = 6
_lock = threading.Lock()
_waiting: list["subprocess.Popen[bytes]"] = []


def convert(function: str, *arguments: Any, **options: Any) -> Any:
    """Return `vl_convert.function(*arguments, **options)`."""
    with _lock:
        for _ in range(2):  # The process may have ended since the last call.
            child = _waiting.pop() if _waiting else _start()
            assert child.stdin and child.stdout
            try:
                pickle.dump((function, arguments, options), child.stdin)
                child.stdin.flush()
                answer = pickle.load(child.stdout)
            except (OSError, EOFError):
                with suppress(OSError):
                    child.communicate()
                continue
            except BaseException:  # An interrupt. The unread answer must not go to the next call.
                child.kill()
                raise
            _waiting.append(child)
            if isinstance(answer, Exception):
                raise answer
            return answer
    raise RuntimeError(
        "The picture could not be drawn: vl-convert stopped. Is there memory to spare?"
    )


def _start() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", __file__]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    # A process that has ended stays listed until it is waited for, and holds up a kernel's restart.
    threading.Thread(target=child.wait, daemon=True).start()
    return child


def _serve() -> None:
    """Answer the calls that arrive on standard input, until none has come for a while."""
    import vl_convert

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a kernel's interrupt goes to its children too
    if hasattr(os, "nice"):
        os.nice(10)  # on one core, a control goes before the stored copy of its last picture
    while True:
        timer = threading.Timer(_IDLE_SECONDS, os._exit, [0])
        timer.start()
        try:
            function, arguments, options = pickle.load(sys.stdin.buffer)
        except EOFError:
            os._exit(0)
        timer.cancel()
        try:
            answer = getattr(vl_convert, function)(*arguments, **options)
        except Exception as error:
            answer = ValueError(str(error))
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
