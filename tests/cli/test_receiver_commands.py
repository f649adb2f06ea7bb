# SPDX-License-Identifier: GPL-3.0-or-later
import fcntl
import os
import pty
import resource
import signal
import struct
import subprocess
import termios
import wave

import numpy as np
import pytest
import soundfile
from gnuradio.differentiator.cli.sinks import Envelope
from matplotlib import image

from support.command import command, refusal
from support.flow import run_to_sinks, wait_until
from support.lora import frame
from support.recordings import save_sigmf
from support.signals import fm_of_tones, noise, stereo_tones, tone_fit


@pytest.fixture
def station(tmp_path):
    path = tmp_path / "station_1000k.cf32"
    fm_of_tones(stereo_tones(3e3, 1, 0), 1e6, 0.5, offset=-200e3).tofile(path)
    return path


def test_wbfm_writes_stereo_and_a_plot(station, tmp_path):
    options = ["--offset", "-200k", "--deemphasis", "50", "--plot", tmp_path / "a.png"]
    run = command("fm", station, "-o", tmp_path / "a.wav", *options)
    audio, rate = soundfile.read(tmp_path / "a.wav")
    left, right = (abs(tone_fit(channel[9600:], 3e3, rate)[0]) for channel in audio.T)
    assert left == pytest.approx(0.9 / abs(1 + 2j * np.pi * 3e3 * 50e-6), rel=0.01)
    assert right < left / 1000 and rate == 48_000
    assert run.stdout == b"" and run.stderr.decode().splitlines() == [
        f"gr_differentiator: reading {station}: "
        "format cf32 from the name, rate 1 MS/s from the name"
    ]
    assert image.imread(tmp_path / "a.png").std() > 0.05


@pytest.mark.parametrize("mode, rate", [("wbfm", 48_000), ("nbfm", 48_000), ("mpx", 192_000)])
def test_all_of_a_files_audio_is_written(station, tmp_path, mode, rate):
    command("fm", station, "-o", tmp_path / "a.wav", "--offset", "-200k", "--mode", mode)
    assert soundfile.info(tmp_path / "a.wav").frames == rate // 2


def test_wbfm_says_when_there_is_no_station_and_can_be_mono(station, tmp_path):
    noise(480_000, np.complex64).tofile(tmp_path / "a_480k.cf32")
    assert b"no station" in command("fm", tmp_path / "a_480k.cf32", "-o", "-").stderr
    run = command("fm", station, "-o", "-", "--offset", "-200k", "--stereo", "mono")
    left, right = np.frombuffer(run.stdout, "<i2").reshape(-1, 2).T
    assert np.array_equal(left, right) and left.std() > 1000


def test_nbfm_takes_land_mobile_deemphasis_and_can_keep_ctcss():
    options = ["-", "-o", "-", "--format", "cf32", "--samp-rate", "48k", "--mode", "nbfm"]
    call = fm_of_tones([(1e3, 1e3, 0), (250, 100, 0)], 48e3, 0.5).tobytes()
    run = command("fm", *options, "--deemphasis", "land-mobile", "--keep-ctcss", input=call)
    audio = np.frombuffer(run.stdout, "<i2")[9600:] / 32768
    levels = [abs(tone_fit(audio, freq, 48e3)[0]) for freq in (1e3, 100)]
    assert levels == pytest.approx([0.2, 0.05 * 1003 / np.hypot(100, 80)], rel=0.02)


def test_nbfm_says_when_the_squelch_never_opened(tmp_path):
    noise(48_000, np.complex64).tofile(tmp_path / "a_48k.cf32")
    run = command("fm", tmp_path / "a_48k.cf32", "--mode", "nbfm", "-o", tmp_path / "a.wav")
    assert b"--squelch off" in run.stderr


def test_raw_gives_hertz_for_every_sample_through_pipes():
    samples = fm_of_tones([], 48e3, 1, offset=1234)
    options = ["--mode", "raw", "--format", "cf32", "--samp-rate", "48k", "--offset", "1e3"]
    run = command("fm", "-", "-o", "-", *options, input=samples.tobytes() + b"cut")
    hertz = np.frombuffer(run.stdout, np.float32)
    assert len(hertz) == len(samples)
    np.testing.assert_allclose(hertz[1:], 234, atol=0.2)
    assert b"warning: standard input ends in a cut-off sample" in run.stderr


@pytest.mark.parametrize(
    "arguments, reason",
    [
        ("missing_250k.cu8 -o old.wav", "missing_250k.cu8: No such file"),
        ("- -o old.wav", "give --format"),
        ("- -o old.wav --format cu8 --samp-rate 1M", "standard input is empty"),
        ("{} -o old.wav --offset 99.5M", "outside the input's band"),
        ("{} -o old.wav --squelch 9", "use --mode nbfm"),
        ("{} -o old.wav --plot nowhere/a.png", "No such file"),
        ("{} -o {}", "is the input"),
        ("{} -o old.wav --frequency 99.5M", "does not give; use --offset"),
        ("{} -o x.png --plot ./x.png", "both the output and the plot"),
        ("old.wav -o new.wav", "if it is raw, give --format"),
        ("{} -o .", "is a folder"),
    ],
)
def test_a_failed_run_says_why_and_destroys_nothing(station, tmp_path, arguments, reason):
    (tmp_path / "old.wav").write_text("precious")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert reason in refusal(
        "fm", *arguments.replace("{}", station.name).split(), cwd=tmp_path, input=b""
    )
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_redirected_input_is_not_overwritten(station):
    with station.open("rb") as file:
        options = ["--format", "cf32", "--samp-rate", "1M"]
        assert "is the input" in refusal("fm", "-", "-o", station, *options, stdin=file)


@pytest.mark.parametrize("mode", ["wbfm", "raw"])
def test_running_out_of_room_keeps_the_old_output(tmp_path, mode):
    limits = {resource.RLIMIT_FSIZE: 5 << 20}  # with room for the scheduler's buffers, also files
    with (tmp_path / "long_240k.cu8").open("wb") as file:
        file.truncate(20 << 20)
    (tmp_path / "old").write_text("precious")
    options = ["-o", tmp_path / "old", "--mode", mode]
    run = command("fm", file.name, *options, status=1, limits=limits)
    _, line = run.stderr.decode().splitlines()
    assert "with room" in line or "too large" in line
    assert (tmp_path / "old").read_text() == "precious" and len(list(tmp_path.iterdir())) == 2


def test_ctrl_c_leaves_a_playable_wav_and_a_terminal_shows_progress(station, tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = f"gr_differentiator fm - --format cf32 --samp-rate 1M -o {tmp_path}/a.wav".split()
    with subprocess.Popen(words, stdin=subprocess.PIPE, stderr=terminal) as process:
        process.stdin.write(station.read_bytes())
        process.stdin.flush()
        wait_until(lambda: b"500kS" in os.read(screen, 4096))
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    with wave.open(str(tmp_path / "a.wav")) as sound:
        assert len(sound.readframes(10**6)) == 4 * sound.getnframes() >= 4 * 0.47 * 48_000


@pytest.mark.parametrize("call_size", [777, 10_000_000])
def test_the_plots_envelope_loses_no_peak(call_size):
    samples, envelope = noise(100_001), Envelope()
    run_to_sinks(envelope, samples, ports=0, call_size=call_size)
    starts = np.arange(0, len(samples), envelope.step)
    assert 1000 < len(starts) <= 4000
    np.testing.assert_array_equal(envelope.high, np.maximum.reduceat(samples, starts))
    np.testing.assert_array_equal(envelope.low, np.minimum.reduceat(samples, starts))


def test_frequency_tunes_from_the_recordings_centre(station, tmp_path):
    named = station.rename(tmp_path / "station_99.7M_1000k.cf32")
    outputs = [
        command("fm", named, "-o", "-", *tuning).stdout
        for tuning in (["--frequency", "99.5M"], ["--offset", "-200k"])
    ]
    np.testing.assert_allclose(*(np.frombuffer(each, "<i2") for each in outputs), atol=2)
    assert "give 99.2 MHz to 100.2 MHz" in refusal("fm", named, "-o", "-", "--frequency", "101M")
    path = tmp_path / "a_868M_500k.cf32"
    frame(b"abc", 8, 4, delay=1000).tofile(path)
    assert b"CRC ok" in command("lora", path, "--sf", 8, "--frequency", "868M").stdout
    assert b"CRC ok" not in command("lora", path, "--sf", 8, "--frequency", "868.2M").stdout


@pytest.mark.parametrize(
    "mode, rate, channels, freq, levels",
    [("wbfm", 48e3, 2, 3e3, [0.9, 0]), ("mpx", 192e3, 1, 19e3, [0.1])],
)
def test_a_pipe_gets_16_bit_samples_and_no_header(
    station, tmp_path, mode, rate, channels, freq, levels
):
    options = ["--offset", "-200k", "--mode", mode] + ["--deemphasis", 0] * (mode == "wbfm")
    piped = np.frombuffer(command("fm", station, "-o", "-", *options).stdout, "<i2")
    piped = piped.reshape(-1, channels)
    heard = [abs(tone_fit(each[int(rate / 5) :] / 32768, freq, rate)[0]) for each in piped.T]
    assert heard == pytest.approx(levels, abs=2e-3)
    command("fm", station, "-o", tmp_path / "a.wav", *options)
    saved, saved_rate = soundfile.read(tmp_path / "a.wav", dtype="int16", always_2d=True)
    np.testing.assert_allclose(saved, piped, atol=2)
    assert saved_rate == rate


def test_clipping_is_reported():
    options = ["-", "-o", "-", "--format", "cf32", "--samp-rate", "48k", "--mode", "nbfm"]
    call = fm_of_tones([(4e3, 400, 0)], 48e3, 0.5).tobytes()
    assert b"clipped" not in command("fm", *options, input=call).stderr
    assert b"clipped" in command("fm", *options, "--deviation", "2.5k", input=call).stderr


def test_a_retune_is_reported(tmp_path):
    captures = [{"core:sample_start": n, "core:frequency": 1e8 + n} for n in (0, 600)]
    run = command("fm", save_sigmf(tmp_path, captures=captures), "--mode", "raw", "-o", "-")
    assert b"warning" in run.stderr and b"retuned at sample 600" in run.stderr


def test_info_measures_what_was_put_in(tmp_path):
    tone = 0.5 * np.exp(0.2j * np.pi * np.arange(48_000)) + 0.01
    codes = np.rint(32768 * tone.view(float)).astype("<i2")
    codes[-960::2], codes[-959::2] = [32767, -32768] * 240, 0
    codes.tofile(tmp_path / "a_145.5M_48k.bin")
    text = command("info", tmp_path / "a_145.5M_48k.bin", "--format", "cs16").stdout.decode()
    level = 10 * np.log10(0.99 * (0.25 + 0.01**2) + 0.01)
    assert [" ".join(line.split()) for line in text.splitlines()[1:-1]] == [
        "format cs16, from --format",
        "sample rate 48 kS/s, from the name",
        "centre 145.5 MHz, from the name",
        "duration 1 s, 48000 samples",
        f"level {level:.1f} dBFS rms, 0.0 dBFS peak",
        "clipping 1% of the samples",
    ]
    assert text.splitlines()[-1].split()[:3] == ["DC", f"{20 * np.log10(0.0099):.1f}", "dBFS"]


@pytest.mark.parametrize("suffix", ["wav", "flac"])
def test_stereo_audio_is_called_audio(tmp_path, suffix):
    common, left, right = np.random.default_rng(0).normal(0, 0.1, (3, 200_000))
    music = np.r_[np.zeros((50_000, 2)), np.c_[common + left / 2, common + right / 2]]
    soundfile.write(tmp_path / f"a.{suffix}", music, 384_000)
    said = command("fm", tmp_path / f"a.{suffix}", "-o", "-").stderr.decode()
    assert "looks like audio" in said and said.count("warning") == 1

    faint_tone = np.exp(1j * (0.75 * np.pi + 0.3 * np.sin(np.arange(100_000) / 9))) / 2
    for samples in faint_tone, left + 1j * right + 0.3 + 0.3j:
        soundfile.write(tmp_path / f"b.{suffix}", np.c_[samples.real, samples.imag], 48_000)
        assert b"audio" not in command("info", tmp_path / f"b.{suffix}").stderr
