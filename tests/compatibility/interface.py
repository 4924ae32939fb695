#!/usr/bin/env python3
"""Holds the interface of the released version: what scripts and programs were written against.

    interface.py print PROGRAM LIBRARY    lists the interface, one fact a line; released.txt is that list of a release
    interface.py check PROGRAM LIBRARY    fails if a fact of released.txt no longer holds
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOP = HERE.parent.parent


def output(*words):
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout


def names(program, library):
    for command in re.findall(r"^  ([a-z-]+)  ", output(program, "--help"), re.M):
        yield f"command {command}"
        for option, value in re.findall(r"^  (--[a-z-]+)( \S)?", output(program, command, "--help"), re.M):
            yield f"option {command} {option}{' VALUE' if value else ''}"
    for kind, pattern in ("check", r"^  (\S+)"), ("fault", r"^  (\S+)"), ("profile", r"^(\S+)"):
        yield from (f"{kind} {name}" for name in re.findall(pattern, output(program, "list", kind + "s"), re.M))
    yield from (f"symbol {line.split()[-1]}" for line in output("nm", "-D", "--defined-only", library).splitlines())


def members(path, value):
    if isinstance(value, dict):
        for name, member in value.items():
            yield from members(f"{path}.{name}", member)
    elif isinstance(value, list):
        yield f"{path} array"
        for item in value:
            yield from members(f"{path}[]", item)
    elif path.endswith(".format"):
        yield f"{path} is {value}"
    else:
        yield f"{path} {({str: 'string', bool: 'boolean', type(None): 'null'}).get(type(value), 'number')}"


def behaviour(program, line, folder):
    done = subprocess.run([program, *shlex.split(line)], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, timeout=120)
    facts = [f"status {done.returncode} of {line}"]
    if "--json -" in line and done.stdout:
        facts += members("json report", json.loads(done.stdout))
    elif "--format jsonl" in line:
        facts += [fact for record in done.stdout.splitlines() for fact in members("jsonl frame", json.loads(record))]
    elif "--format csv" in line:
        columns = done.stdout.partition("\n")[0].split(",")
        facts += [f"csv {line.split()[0]} column {at} is {name}" for at, name in enumerate(columns, 1)]
    return facts


def interface(program, library):
    lines = [line for line in (HERE / "commands.txt").read_text().splitlines() if not line.startswith("#")]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        Path(folder, "stored").symlink_to(HERE / "stored")
        Path(folder, "examples").symlink_to(TOP / "examples")
        results = pool.map(lambda line: behaviour(program, line, folder), lines)
        return {*names(program, library), *(fact for facts in results for fact in facts)}


def main():
    mode, program, library = sys.argv[1:]
    facts = interface(Path(program).resolve(), library)
    if mode == "print":
        print(*sorted(facts), sep="\n")
        return 0
    lost = [fact for fact in (HERE / "released.txt").read_text().splitlines() if fact not in facts]
    for fact in lost:
        print(f"This was released and no longer holds: {fact}")
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
