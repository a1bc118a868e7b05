"""Connects a Python objective or solver to cgsweep, by version 1 of its protocol.

Arguments: the user's file, the pipe of requests and the pipe of replies.
"""

from __future__ import annotations

import importlib.util
import io
import os
import platform
import struct
import sys
import traceback
from types import ModuleType
from typing import TYPE_CHECKING, Callable

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

    Vector = NDArray[float64]

HELLO, RESET, VALUE, F, FG, RESULT, ERROR, MINIMIZE, ITERATE, STOP = range(1, 11)
HEAD = struct.Struct("=QQ")
NUMBER = struct.Struct("=d")
LONGEST_TEXT = 4000
LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "jax": "JAX", "torch": "PyTorch", "numba": "Numba"}


class Stopped(BaseException):
    """Ends a solver when cgsweep has ended its run. `except Exception` does not catch it."""


class WrongResult(Exception):
    """A value from the user's code that cannot be sent."""


class Pipes:
    def __init__(self, requests: str, replies: str) -> None:
        self.requests = io.BufferedReader(io.FileIO(requests), 1 << 16)
        self.replies = open(replies, "wb", buffering=1 << 16)

    def send(self, kind: int, body: bytes = b"") -> None:
        self.replies.write(HEAD.pack(kind, len(body)))
        self.replies.write(body)
        self.replies.flush()

    def receive(self) -> tuple[int, bytearray]:
        head = self.requests.read(HEAD.size)
        if len(head) < HEAD.size:
            os._exit(0)
        kind, length = HEAD.unpack(head)
        body = bytearray(length)
        self.requests.readinto(body)
        return kind, body

    def send_error(self, error: BaseException) -> None:
        if isinstance(error, WrongResult):
            text = str(error)
        else:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if frame.filename != __file__ and not frame.filename.startswith("<")]
            text = "".join(traceback.format_list(own[-1:]) + traceback.format_exception_only(type(error), error))
        self.send(ERROR, text.replace(os.getcwd() + os.sep, "")[-LONGEST_TEXT:].encode(errors="replace"))


def numbers(value: object, count: int, name: str) -> bytes:
    """Returns the bytes of a value that must be `count` real numbers."""
    array = numpy.asarray(value)
    if array.dtype.kind not in "fiu":
        kind = array.dtype if isinstance(value, numpy.ndarray) else type(value).__name__
        raise WrongResult(f"{name} must be real numbers, but its type is {kind}")
    if array.size != count or array.ndim > 1 and max(array.shape) != count:
        raise WrongResult(f"{name} must have the length {count}, but its shape is {array.shape}")
    return array.astype(float, copy=False).tobytes()


class Problem:
    """What a solver sees of its problem."""

    def __init__(self, pipes: Pipes, x0: Vector) -> None:
        self.x0 = x0
        self._pipes = pipes
        self._n = len(x0)

    def _ask(self, kind: int, x: object) -> Vector:
        self._pipes.send(kind, numbers(x, self._n, "x"))
        answer, body = self._pipes.receive()
        if answer == STOP:
            raise Stopped
        return numpy.frombuffer(body) if body else numpy.empty(0)

    def f(self, x: object) -> float:
        return float(self._ask(F, x)[0])

    def fg(self, x: object) -> tuple[float, Vector]:
        answer = self._ask(FG, x)
        return float(answer[0]), answer[1:]

    def iterate(self, x: object) -> None:
        self._ask(ITERATE, x)


def read_value(body: bytearray) -> tuple[str, object]:
    rows, columns, non_zeros = (int(size) for size in struct.unpack_from("=ddd", body))
    count = 3 * non_zeros if non_zeros >= 0 else max(1, rows * columns)
    entries = numpy.frombuffer(body, count=3 + count)[3:]
    name = body[8 * (3 + count):].decode()
    if rows == 0:
        number = float(entries[0])
        return name, int(number) if number.is_integer() and abs(number) < 2**53 else number
    if non_zeros >= 0:
        sparse = importlib.import_module("scipy.sparse")
        i, j, values = entries.reshape(3, -1)
        return name, sparse.csr_matrix((values, (i.astype(int), j.astype(int))), shape=(rows, columns))
    entries.flags.writeable = False  # later tasks use the same data
    return name, entries if columns == 1 else entries.reshape(rows, columns)


def function_of(module: ModuleType, name: str) -> Callable[..., object]:
    function: Callable[..., object] | None = getattr(module, name, None)
    if function is None:
        raise WrongResult(f"the file defines no function {name}")
    return function


def answer(pipes: Pipes, module: ModuleType, values: dict[str, object], kind: int, body: bytearray) -> bytes:
    if kind == RESET:
        values.clear()
        return b""
    if kind == VALUE:
        name, value = read_value(body)
        values[name] = value
        return b""
    x = numpy.frombuffer(body)
    if kind == MINIMIZE:
        try:
            point = function_of(module, "minimize")(Problem(pipes, x), **values)
        except Stopped:
            return b""
        return numbers(point, len(x), "the result of minimize")
    result = function_of(module, "objective")(x, **values)
    if not isinstance(result, (tuple, list)) or len(result) != 2:
        raise WrongResult(f"objective must return f and its gradient, but it returned {type(result).__name__}")
    f = NUMBER.pack(result[0]) if isinstance(result[0], float) else numbers(result[0], 1, "f")
    return f + numbers(result[1], len(x), "the gradient") if kind == FG else f


def load(path: str) -> ModuleType:
    sys.path.insert(0, os.path.abspath(os.path.dirname(path)))
    sys.argv = [path]
    name = os.path.splitext(os.path.basename(path))[0]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise WrongResult("the name of the file must end in .py")
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(name, module)
    spec.loader.exec_module(module)
    return module


def software() -> str:
    loaded = [f"{title} {sys.modules[name].__version__}" for name, title in LIBRARIES.items() if name in sys.modules]
    return ", ".join([f"Python {platform.python_version()}"] + loaded)


def serve(pipes: Pipes, module: ModuleType) -> None:
    values: dict[str, object] = {}
    while True:
        kind, body = pipes.receive()
        try:
            result = answer(pipes, module, values, kind, body)
        except Exception as error:
            pipes.send_error(error)
        else:
            pipes.send(RESULT, result)


if __name__ == "__main__":
    our_pipes = Pipes(sys.argv[2], sys.argv[3])
    try:
        import numpy  # here, so that its absence is reported like any other mistake

        users_module = load(sys.argv[1])
    except Exception as mistake:
        our_pipes.send_error(mistake)
    else:
        our_pipes.send(HELLO, NUMBER.pack(1) + software().encode())
        serve(our_pipes, users_module)
