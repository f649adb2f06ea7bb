# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_differentiator doctor

This has to work when the module cannot be imported, so it imports none of it: the launcher runs
it as a plain file, and each check asks a fresh Python, as a flowgraph would.
"""

import json
import re
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

_PLACES = runpy.run_path(str(Path(__file__).with_name("places.py")))
_PACKAGE, _BLOCKS = _PLACES["PACKAGE"], _PLACES["BLOCKS"]
_SITE = _PACKAGE.parent.parent

_LIBRARIES = ("numpy", "scipy", "soundfile", "matplotlib", "tqdm")
_REBUILD = "delete the build folder, then build and install again"
# conda-forge's GRC and GNU Radio's main branch need the prefix, and Debian's refuses it.
_GRC_CONFIG = (
    "from inspect import signature; from gnuradio.grc.core.Config import Config; "
    "known = {'version': '3.10', 'prefs': gr.prefs(), 'install_prefix': gr.prefix()}; "
    "c = Config(**{key: known[key] for key in known.keys() & signature(Config).parameters})"
)
_IS_CONDA = Path(sys.base_prefix, "conda-meta").is_dir()
_CONDA_NAMES = {"soundfile": "pysoundfile", "matplotlib": "matplotlib-base"}


class Finding(NamedTuple):
    subject: str
    detail: str
    remedy: str = ""


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("doctor", help="check the installation, and say how to mend it")
    parser.set_defaults(run=lambda options: main())


def main() -> int:
    findings = list(_examine())
    for subject, detail, remedy in findings:
        print(f"{'FAIL' if remedy else 'ok':5}{subject}: {detail}")
        if remedy:
            print(f"     To mend it: {remedy}")
    return int(any(finding.remedy for finding in findings))


def ask(python: str, expression: str, setup: str = "pass") -> Any:
    """The value of an expression in a new Python. LookupError has the last line of a failure."""
    program = (
        f"import json; from gnuradio import gr; {setup}; print('\\n', json.dumps({expression}))"
    )
    run = subprocess.run([python, "-c", program], capture_output=True, text=True, cwd="/")
    if run.returncode != 0:
        raise LookupError((run.stderr.strip() or f"exit status {run.returncode}").splitlines()[-1])
    return json.loads(run.stdout.splitlines()[-1])


def grc_python() -> str:
    """The interpreter that GRC runs in, and runs flowgraphs with. A venv does not change it."""
    companion = shutil.which("gnuradio-companion")
    if companion is None:
        return sys.executable
    shebang = Path(companion).read_text(errors="replace").partition("\n")[0]
    named = [shutil.which(word) for word in shebang[2:].split() if "python" in word]
    return next(filter(None, named), sys.executable)


def ask_grc(setting: str) -> Any:
    return ask(grc_python(), f"c.{setting}", _GRC_CONFIG)


def _examine() -> Iterator[Finding]:
    try:
        version, bindings = ask(sys.executable, "[gr.version(), gr.gr_python.__file__]")
    except LookupError as error:
        yield Finding(
            "GNU Radio",
            f"{sys.executable} cannot import it: {error}",
            "install gnuradio and use its Python; make a venv with --system-site-packages, and do "
            "not let pip replace its NumPy",
        )
        return
    yield Finding("GNU Radio", f"{version}, in {sys.executable}")
    yield _check_abi(Path(bindings))
    yield _check_libraries()
    yield _check_import("import", sys.executable)
    if grc_python() != sys.executable:
        yield _check_import("import in GRC", grc_python())
    yield _check_blocks()
    yield _check_target()
    yield _check_python_blocks()


def _check_abi(bindings: Path) -> Finding:
    ours = next(_PACKAGE.glob("_native*.so"), None)
    if ours is None:
        return Finding("ABI", f"there is no compiled module in {_PACKAGE}", _REBUILD)
    theirs, mine = _pybind11_abis(bindings), _pybind11_abis(ours)
    if theirs == mine:
        return Finding("ABI", f"pybind11 {', '.join(mine)}, as GNU Radio's")
    return Finding(
        "ABI",
        f"this module has pybind11 {', '.join(mine)}, but GNU Radio has {', '.join(theirs)}",
        f"{_REBUILD}, with the compiler and pybind11 that built GNU Radio "
        + ("(see environment.yml)" if _IS_CONDA else "(g++ and pybind11-dev)"),
    )


def _pybind11_abis(module: Path) -> list[str]:
    tags = re.findall(rb"__pybind11_internals_(\w+?)__", module.read_bytes())
    return sorted({tag.decode() for tag in tags})


def _check_libraries() -> Finding:
    expression = f"[name for name in {_LIBRARIES} if not find_spec(name)]"
    missing = ask(sys.executable, expression, "from importlib.util import find_spec")
    if not missing:
        return Finding("libraries", ", ".join(_LIBRARIES))
    remedy = _how_to_install(
        [f"python3-{name}" for name in missing], [_CONDA_NAMES.get(name, name) for name in missing]
    )
    return Finding("libraries", f"{', '.join(missing)} missing", remedy)


def _how_to_install(debian: list[str], conda: list[str]) -> str:
    if _IS_CONDA:
        return f"conda install {' '.join(conda)}"
    return f"with apt, sudo apt install {' '.join(debian)}"


def _check_import(subject: str, python: str) -> Finding:
    link = f"run gr_differentiator link-grc, or export PYTHONPATH={_SITE}"
    try:
        found = ask(python, "module.__file__", "import gnuradio.differentiator as module")
    except LookupError as error:
        not_on_path = "No module named 'gnuradio.differentiator'" in str(error)
        return Finding(subject, str(error), link if not_on_path else f"see above, or {_REBUILD}")
    folder = Path(found).resolve().parent
    if folder != _PACKAGE:
        return Finding(
            subject,
            f"finds another copy, in {folder}",
            f"remove that, or export PYTHONPATH={_SITE}",
        )
    return Finding(subject, f"from {folder}")


def _check_blocks() -> Finding:
    try:
        searched = [Path(folder) for folder in ask_grc("block_paths")]
    except LookupError as error:
        remedy = _how_to_install(["gnuradio"], ["gnuradio-grc"])
        return Finding("GRC blocks", f"GRC does not load: {error}", remedy)
    ours = {path.resolve() for path in _BLOCKS.glob("*differentiator*.block.yml")}
    if not ours:
        return Finding("GRC blocks", f"there are none in {_BLOCKS}", _REBUILD)
    if ours <= {path.resolve() for folder in searched for path in folder.glob("*.block.yml")}:
        return Finding("GRC blocks", f"{len(ours)} in {_BLOCKS}")
    return Finding(
        "GRC blocks",
        f"GRC does not look in {_BLOCKS}",
        f"run gr_differentiator link-grc, or export GRC_BLOCKS_PATH={_BLOCKS}",
    )


def _ramp_through(block: str) -> str:
    """A program that leaves the slopes in `sink`."""
    return (
        f"import gnuradio; gnuradio.__path__.insert(0, {str(_PACKAGE.parent)!r}); "
        "from gnuradio import blocks, differentiator as d; "
        "top, sink = gr.top_block(), blocks.vector_sink_f(); "
        f"top.connect(blocks.vector_source_f(range(1000)), {block}([1, -1]), sink); top.run()"
    )


def _check_python_blocks() -> Finding:
    remedy = "see above, or use a GNU Radio that docs/installing.md lists"
    try:
        slopes = ask(sys.executable, "sink.data()[1:]", _ramp_through("d.reference.fir_ff"))
    except LookupError as error:
        return Finding("Python blocks", f"one does not run: {error}", remedy)
    if slopes != [1] * 999:
        return Finding("Python blocks", "one gives a ramp the wrong slope", remedy)
    return Finding("Python blocks", "one runs in a flowgraph")


def _check_target() -> Finding:
    setup = _ramp_through("d.fir_ff")
    try:
        targets, slopes = ask(sys.executable, "[d.vector_targets(), sink.data()[1:]]", setup)
    except LookupError as error:
        return Finding(
            "vector target", f"a block does not run: {error}", f"see above, or {_REBUILD}"
        )
    if slopes != [1] * 999:
        return Finding("vector target", f"{targets[0]} gives a ramp the wrong slope", _REBUILD)
    return Finding("vector target", f"{targets[0]}, of {', '.join(targets)}")


if __name__ == "__main__":
    sys.exit(main())
