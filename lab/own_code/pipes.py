"""The two pipes to a user's program, written and read without ever blocking."""

import contextlib
import os
import queue
import select
import threading
import time
from typing import IO

from lab.own_code.child import BLOCK


class SelectedPipes:
    """Pipes that are polled. Quicker than threads, but Windows cannot poll a pipe."""

    def __init__(self, to_program: IO[bytes], from_program: IO[bytes]) -> None:
        self._to, self._from = to_program, from_program
        self._waiting = bytearray()
        self._ending = False
        os.set_blocking(to_program.fileno(), False)

    @property
    def unsent(self) -> int:
        return len(self._waiting)

    def send(self, data: bytes) -> None:
        if self._to.closed:
            return
        self._waiting += data
        try:
            del self._waiting[: os.write(self._to.fileno(), self._waiting)]
        except BlockingIOError:
            return
        except OSError:  # it has stopped reading; its exit status will say why
            self._waiting.clear()
        if self._ending and not self._waiting:
            self._to.close()

    def end_input(self) -> None:
        self._ending = True
        self.send(b"")

    def receive(self, seconds: float) -> bytes | None:
        deadline = time.monotonic() + seconds
        while True:
            poll = select.poll()
            poll.register(self._from, select.POLLIN)
            if self._waiting:
                poll.register(self._to, select.POLLOUT)
            ready = dict(poll.poll(max(deadline - time.monotonic(), 0) * 1000))
            if not ready:
                return None
            if self._waiting:
                self.send(b"")
            if self._from.fileno() in ready:
                return os.read(self._from.fileno(), BLOCK)

    def close(self) -> None:
        self._to.close()
        self._from.close()


class ThreadedPipes:
    """Pipes with a thread at each."""

    def __init__(self, to_program: IO[bytes], from_program: IO[bytes]) -> None:
        self._outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._incoming: queue.Queue[bytes] = queue.Queue(maxsize=16)
        self._queued = self._written = 0
        self._closed = False
        threading.Thread(target=self._write, args=(to_program,), daemon=True).start()
        threading.Thread(target=self._read, args=(from_program,), daemon=True).start()

    @property
    def unsent(self) -> int:
        return self._queued - self._written

    def send(self, data: bytes) -> None:
        self._queued += len(data)
        self._outgoing.put(data)

    def end_input(self) -> None:
        self._outgoing.put(None)

    def receive(self, seconds: float) -> bytes | None:
        try:
            return self._incoming.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        self._closed = True
        self.end_input()
        while self.receive(0) is not None:  # frees a reader that waits for room
            pass

    def _write(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:
            while (data := self._outgoing.get()) is not None:
                while data:
                    count = stream.write(data)
                    self._written += count
                    data = data[count:]

    def _read(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:
            while not self._closed and (data := stream.read(BLOCK)):
                self._incoming.put(data)
        self._incoming.put(b"")


Pipes: type[SelectedPipes | ThreadedPipes] = SelectedPipes if hasattr(select, "poll") else ThreadedPipes
