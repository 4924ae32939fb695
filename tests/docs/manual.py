"""Holds README.md and docs/*.md to their word.

    manual.py links CHECKOUT            every relative link leads to a file, and to a heading if it names one
    manual.py commands CHECKOUT PREFIX  the `sh` blocks of each page run in order, in one shell, in CHECKOUT

A command must end with status 0, or with N if its last line ends in "# exit N".
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)\)")
STATUS = re.compile(r"\s+# exit (\d+)$")
# These would run this test again, or take minutes; they only have to be there.
NOT_RUN = re.compile(r"^\s*(?:\w+=\S+ )*(?:\./)?(scripts/(?:test|quick|lint|benchmark|fuzz|packages|with-vcan)|\.ci/run)\b")
# These would change the machine, or need the network.
LEFT_OUT = re.compile(r"^\s*(sudo|apt|apt-get|git clone|ctest) ")


def pages(checkout: Path) -> list[Path]:
    return sorted([*checkout.glob("*.md"), *checkout.glob("docs/*.md")])


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(page: Path) -> list[str]:
    faults = []
    for link in LINK.findall(FENCE.sub("", page.read_text("utf-8"))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if ":" not in path and not (target.exists() and (not anchor or anchor in anchors(target))):
            faults.append(f"{page}: the link to {link} leads nowhere")
    return faults


def checked_line(line: str) -> str:
    if script := NOT_RUN.match(line):
        return f"test -x {script[1]}"
    if LEFT_OUT.match(line):
        return ":"
    return STATUS.sub(r" && status=0 || status=$?; test $status = \1", line)


def script_of(page: Path) -> str:
    lines = []
    for indent, language, block in FENCE.findall(page.read_text("utf-8")):
        if language == "sh":
            lines += [checked_line(line.removeprefix(indent)) for line in block.replace("\\\n", "").splitlines()]
    return "\n".join(lines)


def failed_commands(page: Path, checkout: Path, prefix: Path) -> list[str]:
    libdir = next(prefix.rglob("libcia420.so")).parent
    script = script_of(page)
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {
            "HOME": home,
            "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}",
            "PKG_CONFIG_PATH": str(libdir / "pkgconfig"),
            "LD_LIBRARY_PATH": str(libdir),
            "CMAKE_PREFIX_PATH": str(prefix),
        }
        shell = subprocess.run(["bash", "-exc", script], cwd=checkout, env=environment, stdin=subprocess.DEVNULL,
                               stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, errors="replace", check=False)
    print(f"{page.relative_to(checkout)}: {len(script.splitlines())} lines, status {shell.returncode}", flush=True)
    return [f"{page}: a command failed:\n{shell.stderr[-1500:]}"] if shell.returncode != 0 else []


def main() -> None:
    checkout = Path(sys.argv[2]).resolve()
    faults = []
    for page in pages(checkout):
        if sys.argv[1] == "links":
            faults += dead_links(page)
        else:
            faults += failed_commands(page, checkout, Path(sys.argv[3]).resolve())
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
