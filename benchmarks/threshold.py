# SPDX-License-Identifier: GPL-3.0-or-later
"""Mono SINAD against carrier-to-noise ratio, beside a plain discriminator."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio.differentiator import nbfm_receiver, wbfm_receiver
from gnuradio.differentiator.fm import AUDIO_RATE, bench

from .measure import new_plot, run_promptly, save_plot, table

RATIOS_DB = [0, 2, 4, 6, 8, 10, 12, 15, 20, 40, 60]
_PLOTTED = 9
_DRAWS_AT_0_DB = 6  # there a few rare clicks move the result by 3 dB
_EDGE = AUDIO_RATE // 4  # left out at each end


@dataclass(frozen=True)
class Service:
    name: str
    receiver: Callable[[float], Any]
    rate: float
    seconds: int
    width: float  # that the noise is counted in, and that the plain discriminator gets
    deviation: float
    message: tuple[float, float]
    audio_band: float


SERVICES = [
    Service("Broadcast at 240 kS/s", wbfm_receiver, 240e3, 3, 240e3, 75e3, (50, 15e3), 15e3),
    Service("Broadcast at 1.2 MS/s", wbfm_receiver, 1.2e6, 3, 240e3, 75e3, (50, 15e3), 15e3),
    Service(
        "Narrowband", partial(nbfm_receiver, squelch_db=None), 48e3, 20, 16e3, 5e3, (300, 3e3), 4e3
    ),
]


def with_noise(samples: Any, ratio_db: float, share: float, seed: int = 0) -> Any:
    """The ratio is that inside this share of the band."""
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, (2 * share) ** -0.5, 2 * len(samples)).view(complex)
    return samples + noise * 10 ** (-ratio_db / 20)


def first_output(samples: Any, block: Any) -> Any:
    top = gr.top_block()
    sinks = [blocks.vector_sink_f() for _ in range(block.output_signature().max_streams())]
    top.connect(blocks.vector_source_c(samples.tolist()), block)
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    run_promptly(top)
    return np.array(sinks[0].data())


def heard(audio: Any, service: Service, deemphasis: float) -> Any:
    """Inside the audio band, at 48 kHz."""
    count = service.seconds * AUDIO_RATE
    freqs = np.fft.rfftfreq(count, 1 / AUDIO_RATE)
    spectrum = np.fft.rfft(audio * np.clip(20 * np.hanning(len(audio)) * service.seconds**2, 0, 1))
    inside = (service.message[0] <= freqs) & (freqs <= service.audio_band)
    spectrum = spectrum[: len(freqs)] * inside / (1 + 2j * np.pi * freqs * deemphasis)
    return np.fft.irfft(spectrum)[_EDGE:-_EDGE]


def ours(samples: Any, service: Service) -> Any:
    return heard(first_output(samples, service.receiver(service.rate)), service, 0)


def plain(samples: Any, service: Service) -> Any:
    inside = np.abs(np.fft.fftfreq(len(samples), 1 / service.rate)) <= service.width / 2
    filtered = np.fft.ifft(np.fft.fft(samples) * inside)
    return heard(first_output(filtered, analog.quadrature_demod_cf(1)), service, 75e-6)


def sinads(receive: Callable[[Any, Service], Any], service: Service, clean: Any) -> list[float]:
    wanted = receive(clean, service)

    def sinad(ratio_db: float, seed: int) -> float:
        noisy = with_noise(clean, ratio_db, service.width / service.rate, seed)
        return bench.programme_sinad_db(receive(noisy, service), wanted)

    return [
        fmean(sinad(ratio, seed) for seed in range(1 if ratio else _DRAWS_AT_0_DB))
        for ratio in RATIOS_DB
    ]


def main() -> None:
    figure, panels = new_plot(len(SERVICES))
    rows = []
    for axes, service in zip(panels, SERVICES, strict=True):
        t = np.arange(service.rate * service.seconds) / service.rate
        messages = {
            "tone": np.exp(1j * service.deviation / 1e3 * np.sin(2 * np.pi * 1e3 * t)),
            "programme": bench.programme(
                service.rate, service.seconds, service.deviation, service.message
            ),
        }
        for colour, (name, clean) in enumerate(messages.items()):
            curves = np.array([sinads(each, service, clean) for each in (ours, plain)])
            for curve, style, label in zip(curves, ["o-", ".--"], ["ours", "plain"], strict=True):
                shown = RATIOS_DB[:_PLOTTED], curve[:_PLOTTED]
                axes.plot(*shown, f"C{colour}{style}", label=f"{name}, {label}")
            rows.append(
                [f"{service.name}, {name}", *(f"{gain:+.1f}" for gain in curves[0] - curves[1])]
            )
        axes.set(title=service.name, xlabel=f"Carrier to noise in {service.width / 1e3:g} kHz (dB)")
    table(
        "SINAD over a plain discriminator's (dB)",
        ["Signal", *(f"{each} dB" for each in RATIOS_DB)],
        rows,
    )
    panels[0].set_ylabel("SINAD (dB)")
    save_plot(figure, "threshold.png")
