"""Calls a target function as SMAC3 does, in a forked process.

    python3 call.py FILE:FUNCTION --seed=N [--instance=I] [--budget=B] -- NAME=VALUE ...

Each VALUE is JSON. It prints the cost or the text that the function returns, and ends as the forked process does.

With FILE:FUNCTION alone it is knobhunt's fork server. Standard input is then a socket, on which each line is one call.
It answers with 0 once it is ready, and to each call with the id of the process and then with its wait status.

Every module in memory makes a fork slower, so those that a passing call does not need are imported late.
"""

from __future__ import annotations

import gc
import importlib.util
import io
import json
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

# The exit code that tells knobhunt of a fault of the set-up.
CANNOT_START = 127
# The forked process ends with this code, so that an exit inside the function is told from its return.
RETURNED = 117
INFINITY = float("inf")
# What stands in a function's code flags for `**keywords`.
HAS_VAR_KEYWORDS = 0x08


class Configuration(dict):  # type: ignore[type-arg]
    """The values by name, for a file that has not imported ConfigSpace. For what a dict lacks, that is asked."""

    space_file = ""
    space: Any = None

    def get_dictionary(self) -> dict[str, Any]:
        return dict(self)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(repr(self))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not self.space_file:
            raise AttributeError(name)
        return getattr(self.as_smac_has_it(), name)

    def as_smac_has_it(self) -> Any:
        library = importlib.import_module("ConfigSpace")
        if Configuration.space is None:
            is_json = self.space_file.lower().endswith(".json")
            read = library.ConfigurationSpace.from_json if is_json else library.ConfigurationSpace.from_yaml
            Configuration.space = read(self.space_file)
        return library.Configuration(Configuration.space, values=dict(self))


def complain(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def print_traceback() -> None:
    importlib.import_module("traceback").print_exc()


def give_up(cause: str) -> NoReturn:
    complain(cause)
    os._exit(CANNOT_START)


def load(place: str) -> Callable[..., Any]:
    """Imports the file as a module, so what stands under `if __name__ == "__main__"` does not run."""
    path, _, name = place.rpartition(":")
    sys.argv = [path]
    sys.path[0:1] = [os.path.dirname(os.path.abspath(path)), os.getcwd()]
    sys.dont_write_bytecode = True
    module_name = os.path.splitext(os.path.basename(path))[0]
    spec = importlib.util.spec_from_file_location(module_name, path)
    if spec is None or spec.loader is None:
        give_up(f"{path} is no Python file")
    found: Any = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(module_name, found)
    try:
        spec.loader.exec_module(found)
    except BaseException:  # noqa: BLE001
        print_traceback()
        give_up(f"cannot import {path} with {sys.executable}")
    for part in name.split("."):
        owner, found = found, getattr(found, part, None)
        if isinstance(owner, type) and type(owner.__dict__.get(part)) is type(load):
            give_up(f"`{name}` is a method: make an object of the class in {path}, and name that")
    if not callable(found):
        give_up(f"{path} has no function `{name}`")
    function: Callable[..., Any] = found
    return function


def further_arguments(function: Callable[..., Any]) -> tuple[set[str], set[str]]:
    """The names that the function takes after the configuration, and those of them that it must be given."""
    if type(function) is type(load) and not hasattr(function, "__wrapped__"):
        code = function.__code__
        names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        optional = [*names[code.co_argcount - len(function.__defaults__ or ()) : code.co_argcount]]
        optional += function.__kwdefaults__ or ()
        takes_any = bool(code.co_flags & HAS_VAR_KEYWORDS)
    else:
        listed = importlib.import_module("inspect").signature(function).parameters.values()
        names = tuple(one.name for one in listed if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD))
        optional = [one.name for one in listed if one.default is not one.empty]
        takes_any = any(one.kind == one.VAR_KEYWORD for one in listed)
    taken = {*names[1:], "seed", "instance", "budget"} if takes_any else {*names[1:]}
    return taken, {*names[1:]} - {*optional}


class Target:
    """Each page that is touched after a fork must be copied, so a usual call runs as little code as it can."""

    def __init__(self, place: str) -> None:
        # Nothing is then lost in a crash, printed again by each forked process, or left to be flushed.
        sys.stdout = io.TextIOWrapper(io.FileIO(1, "w", closefd=False), "utf-8", "replace", write_through=True)
        sys.stderr = io.TextIOWrapper(io.FileIO(2, "w", closefd=False), "utf-8", "replace", write_through=True)
        self.function = load(place)
        self.taken, self.required = further_arguments(self.function)
        self.has_space = "ConfigSpace" in sys.modules
        self.objectives: list[str] | None = None
        self.may_return_text = False
        # The names that the last call was given, and those of them that the function takes.
        self.given_names: list[str] = []
        self.passed_names: list[str] = []
        # The collector would touch every object, and so make each process copy all the memory.
        gc.freeze()

    def set_up(self, given: dict[str, Any]) -> None:
        """Takes over what is the same for all calls."""
        for missing in self.required - given.keys():
            give_up(f"the function needs the argument `{missing}`, and this hunt has none to give")
        Configuration.space_file = given.get("space", "")
        self.has_space = self.has_space and "space" in given
        self.objectives = given.get("objectives")
        self.may_return_text = "judged" in given
        self.given_names = [*given]
        self.passed_names = [name for name in given if name in self.taken]

    def arguments(self, values: dict[str, Any], given: dict[str, Any]) -> tuple[Configuration, dict[str, Any]]:
        if [*given] != self.given_names:
            self.set_up(given)
        keywords = {}
        for name in self.passed_names:
            keywords[name] = given[name]
        config = Configuration(values)
        if self.has_space:
            try:
                config = config.as_smac_has_it()
            except Exception:  # noqa: BLE001
                # This version of ConfigSpace cannot read the file, and is not asked again.
                self.has_space = False
        return config, keywords

    def call(self, config: Configuration, keywords: dict[str, Any]) -> NoReturn:
        """The end of a forked process."""
        code = 1
        try:
            result = self.function(config, **keywords)
            if type(result) is float and -INFINITY < result < INFINITY and not self.objectives:
                os.write(1, b"cost: %r\n" % result)
                code = RETURNED
            else:
                code = report(result, self)
        except BaseException:  # noqa: BLE001
            print_traceback()
        finally:
            os._exit(code)


def report(result: Any, target: Target) -> int:
    """Prints what the function has returned, and gives the exit code."""
    if isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], dict):
        result = result[0]
    if isinstance(result, (str, bytes)) and not target.may_return_text:
        complain("call.py: the function returns text, which is no cost; to have it judged, name its --domain")
        return 1
    if isinstance(result, (str, bytes)):
        print(result if isinstance(result, str) else result.decode(errors="replace"), flush=True)
        return RETURNED
    if isinstance(result, dict):
        result = [result[name] for name in target.objectives or result if name in result]
    if hasattr(result, "tolist"):
        result = result.tolist()
    parts = result if isinstance(result, (list, tuple)) else [result]
    if target.objectives and len(parts) != len(target.objectives):
        complain("call.py: the function returns more or fewer costs than there are objectives")
        return 1
    line = "cost:"
    for part in parts:
        try:
            cost = float(part)
        except (TypeError, ValueError):
            complain(f"call.py: the function returns {type(part).__name__}, which is no cost")
            return 1
        if not -INFINITY < cost < INFINITY:
            complain(f"call.py: the function returns {'an infinite cost' if abs(cost) == INFINITY else 'the cost NaN'}")
            return 1
        line += f" {cost}"
    os.write(1, f"{line}\n".encode())
    return RETURNED


def wait_for(child: int) -> int:
    """The wait status, as if the process had exited with 0 after a return and only then."""
    status = os.waitpid(child, 0)[1]
    if status == RETURNED << 8:
        return 0
    if status in (0, CANNOT_START << 8):
        complain(f"call.py: the process exits with {status >> 8} before the function returns")
        return 1 << 8
    return status


def serve(place: str) -> None:
    socket = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # knobhunt may pin the server to one CPU, but a call is to have them all.
    cpus = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    target = Target(place)
    read_json = json.JSONDecoder().scan_once  # type: ignore[attr-defined]
    os.write(socket, bytes(4))
    for line in os.fdopen(socket, "rb"):
        # This is cheaper here than in the forked process, which would have to map the code anew.
        job = read_json(line.decode(), 0)[0]
        config, keywords = target.arguments(job["call"]["values"], job["call"]["given"])
        os.chdir(job["cwd"])
        for name, value in job["env"].items():
            # The same as an assignment to `os.environ`, whose own code would touch many pages.
            os.putenv(name, value)
            os.environ._data[name.encode()] = value.encode()  # type: ignore[attr-defined]
        if "tempfile" in sys.modules:
            sys.modules["tempfile"].tempdir = None  # type: ignore[attr-defined]
        child = os.fork()
        if child == 0:
            os.setpgid(0, 0)
            os.close(socket)
            if cpus:
                os.sched_setaffinity(0, cpus)
            target.call(config, keywords)
        os.write(socket, child.to_bytes(4, sys.byteorder))
        os.write(socket, wait_for(child).to_bytes(4, sys.byteorder))


def call_once(place: str, words: list[str]) -> NoReturn:
    split = words.index("--")
    options = (word[2:].split("=", 1) for word in words[:split])
    given = {key: text if key in ("instance", "space") else json.loads(text) for key, text in options}
    values = {name: json.loads(text) for name, text in (word.split("=", 1) for word in words[split + 1 :])}
    target = Target(place)
    config, keywords = target.arguments(values, given)
    child = os.fork()
    if child == 0:
        target.call(config, keywords)
    status = wait_for(child)
    if os.WIFSIGNALED(status):
        complain(importlib.import_module("signal").strsignal(os.WTERMSIG(status)))
        os._exit(128 + os.WTERMSIG(status))
    os._exit(os.WEXITSTATUS(status))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        call_once(sys.argv[1], sys.argv[2:])
    serve(sys.argv[1])
