# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC without its window: the same library, checks and generator."""

import importlib.util
import inspect
from functools import cache
from itertools import pairwise

from gnuradio import gr
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform


@cache
def platform():
    parts = (gr.major_version(), gr.api_version(), gr.minor_version())
    needs_prefix = "install_prefix" in inspect.signature(Config).parameters
    prefix = {"install_prefix": gr.prefix()} if needs_prefix else {}
    library = Platform(version=gr.version(), version_parts=parts, prefs=gr.prefs(), **prefix)
    library.build_library()
    return library


def our_blocks():
    return sorted(key for key in platform().blocks if "differentiator" in key)


class Canvas:
    """A new flowgraph, with its samp_rate variable."""

    def __init__(self, samp_rate=32000, **options):
        self.graph = platform().make_flow_graph()
        options = {"id": "generated", "generate_options": "no_gui", "run_options": "run"} | options
        for name, value in options.items():
            self.graph.options_block.params[name].set_value(value)
        self.drop("variable", "samp_rate", value=samp_rate)

    @classmethod
    def opened(cls, path):
        canvas = cls()
        canvas.graph = platform().make_flow_graph(str(path))
        return canvas

    def reopened(self, folder):
        platform().save_flow_graph(str(folder / "saved.grc"), self.graph)
        return Canvas.opened(folder / "saved.grc")

    def ours(self):
        return [block for block in self.graph.blocks if "differentiator" in block.key]

    def terminate(self, block):
        """Connects every port that needs it."""
        for index, ours in enumerate([*block.active_sinks, *block.active_sources]):
            name = f"end_{block.name}_{index}"
            if ours.domain == "stream":
                end = "blocks_null_source" if ours.is_sink else "blocks_null_sink"
                other = self.drop(end, name, type=ours.dtype, vlen=ours.vlen)
            elif ours.optional:
                continue
            else:
                other = self.drop(
                    "blocks_message_strobe" if ours.is_sink else "blocks_message_debug", name
                )
            self.graph.connect(
                *((other.sources[0], ours) if ours.is_sink else (ours, other.sinks[0]))
            )

    def drop(self, key, name, /, **values):
        block = self.graph.new_block(key)
        for parameter, value in ({"id": name} | values).items():
            block.params[parameter].set_value(value)
        # A stock block's ports need no names, and `generate` rewrites the whole graph anyway.
        (self.graph if block.is_variable or "differentiator" in key else block).rewrite()
        return block

    def wire(self, *blocks):
        for first, second in pairwise(blocks):
            self.graph.connect(first.sources[0], second.sinks[0])

    def generate(self, folder):
        self.graph.rewrite()
        self.graph.validate()
        assert self.graph.get_error_messages() == []
        self.graph.grc_file_path = str(folder / "generated.grc")
        platform().Generator(self.graph, str(folder)).write()

    def build(self, folder):
        """The top block of the generated Python."""
        self.generate(folder)
        return load(folder / "generated.py")()


def port_of(block, key):
    """By its id: GNU Radio's releases list Message Debug's ports in different orders."""
    (found,) = (each for each in block.ports() if each.key == key)
    return found


def through(canvas, block, samples):
    kind = block.sinks[0].dtype
    source = canvas.drop(
        "blocks_vector_source_x", "source", type=kind, vector=samples, repeat=False
    )
    canvas.wire(
        source, block, canvas.drop("blocks_vector_sink_x", "sink", type=block.sources[0].dtype)
    )


def complaints(block):
    """Why the block is red, apart from ports that are not connected yet."""
    block.validate()
    return [text for text in block.get_error_messages() if "not connected" not in text]


def load(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    exec(compile(path.read_text(), path, "exec"), vars(module))
    return getattr(module, path.stem)


def grcc(flowgraph, folder):
    """Makes the call that grcc makes. tests/test_install.py runs the program itself."""
    assert platform().load_and_generate_flow_graph(str(flowgraph), str(folder))[1]
    return folder / f"{flowgraph.stem}.py"
