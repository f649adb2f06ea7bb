# SPDX-License-Identifier: GPL-3.0-or-later
"""FM and LoRa on made-up signals. It needs no radio, screen or file.

Usage: demo.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from gnuradio import analog, blocks, differentiator, gr
from gnuradio.differentiator import design, lora
from gnuradio.differentiator.fm import AUDIO_RATE, bench
from matplotlib.figure import Figure

FM_RATE, LORA_RATE = 240e3, 500e3
TONE = 1000.0
MESSAGE = b"Hello, LoRa"


def run(samples: Any, block: Any, outputs: int = 1) -> list[Any]:
    top, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in range(outputs)]
    top.connect(blocks.vector_source_c(samples.tolist()), block)
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run()
    return [np.array(sink.data()) for sink in sinks]


def show_designs(axes: Any) -> None:
    print("Band within 1% of an ideal differentiator, in cycles per sample:")
    freqs = np.linspace(0, 0.5, 500)
    axes.plot(freqs, 2 * np.pi * freqs, "k:", label="ideal")
    for each in design.first_difference(), design.lyons(7), design.equiripple(31, 0.45):
        print(f"  {each.name:24}{each.usable_bandwidth(0.01):.3f}")
        axes.plot(freqs, np.abs(each.response(freqs)), label=each.name)
    axes.set(title="Three designs", xlabel="Frequency (cycles per sample)", ylabel="Gain")


def show_fm(axes: Any, wav: Path) -> None:
    print(f"Broadcast FM with a {TONE:g} Hz tone on the left:")
    station = bench.stereo_tones(FM_RATE, seconds=2, left=TONE)
    receivers = {
        "analog.wfm_rcv_pll": analog.wfm_rcv_pll(FM_RATE, round(FM_RATE / AUDIO_RATE), 75e-6),
        "wbfm_receiver": differentiator.wbfm_receiver(FM_RATE),
    }
    for name, receiver in receivers.items():
        left, right = (audio[AUDIO_RATE // 2 :] for audio in run(station, receiver, outputs=2))
        levels = [bench.tone_level(audio, TONE, AUDIO_RATE) for audio in (left, right)]
        print(f"  {name:24}{20 * np.log10(levels[0] / levels[1]):.1f} dB of separation")
        axes.plot(np.arange(144) / AUDIO_RATE * 1e3, right[:144], label=name)
    axes.set(title="What leaks into the silent channel", xlabel="Time (ms)", ylabel="Amplitude")
    soundfile.write(wav, np.column_stack([left, right[: len(left)]]), AUDIO_RATE)


def show_lora(axes: Any) -> None:
    print("LoRa at SF7, above and below the noise:")
    settings, rng = lora.Settings(sf=7), np.random.default_rng(1)
    frame = np.pad(lora.modulate(lora.encode(MESSAGE, settings), settings, LORA_RATE), 3000)
    for snr_db in 15, -6:
        spread = np.sqrt(LORA_RATE / settings.bandwidth / 2) * 10 ** (-snr_db / 20)
        noisy = frame + rng.normal(0, spread, 2 * len(frame)).view(complex)
        received: list[lora.Frame] = []
        run(noisy, differentiator.lora_receiver(LORA_RATE, on_frame=received.append), outputs=0)
        for each in received:
            verdict = "good" if each.crc_ok else "bad"
            text = lora.printable(each.payload)
            print(f"  {each.detector:24}{text!r} at {each.snr_db:+.1f} dB, CRC {verdict}")

    to_kilohertz = differentiator.fm_demod_cf(design.lyons(7), gain=LORA_RATE / (2e3 * np.pi))
    track = run(frame, to_kilohertz)[0][3010:14000]
    axes.plot(np.arange(len(track)) / LORA_RATE * 1e3, track, label="fm_demod_cf")
    axes.set(title="A LoRa frame's frequency track", xlabel="Time (ms)", ylabel="Frequency (kHz)")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print(f"gr-differentiator {differentiator.__version__}, on {differentiator.vector_target()}")
    figure = Figure(figsize=(9, 9), layout="constrained")
    above, middle, below = figure.subplots(3)
    show_designs(above)
    show_fm(middle, folder / "demo.wav")
    show_lora(below)
    for axes in figure.axes:
        axes.legend(loc="upper left")
    figure.savefig(folder / "demo.png")
    print(f"Wrote {folder / 'demo.png'} and {folder / 'demo.wav'}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
