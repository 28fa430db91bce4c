"""Run the benchmarks, print their table, and optionally write it into the docs."""

import argparse
import importlib
import os
import platform
import re
from pathlib import Path

from odrs.instances.text import write_text

MARKED = re.compile(r"(?<=<!-- benchmarks -->\n).*(?=<!-- end -->)", re.DOTALL)


def machine():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def main():
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(known)}")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="rewrite its rows")
    options = parser.parse_args()
    if set(options.names) - set(known):
        parser.error(f"the names are {', '.join(known)}")
    lines = [f"Each group is measured in one run, on {machine()}.", ""]
    lines += ["| group | benchmark | measured | target | met |", "|---|---|---|---|---|"]
    print("\n".join(lines))
    page = options.write.read_text(encoding="utf-8") if options.write else ""
    for name in known:
        if options.names and name not in options.names:
            lines += re.findall(rf"(?m)^\| {name} \|.*", page)
            continue
        for row in importlib.import_module(f"tests.benchmarks.bench_{name}").run():
            met = {True: "yes", False: "**no**", None: ""}[row.met]
            lines.append(f"| {name} | {row.name} | {row.measured} | {row.target} | {met} |")
            print(lines[-1], flush=True)
    if options.write:
        write_text(options.write, MARKED.sub(lambda _: "\n".join(lines) + "\n", page))


if __name__ == "__main__":
    main()
