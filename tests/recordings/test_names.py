# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.differentiator.common.units import hertz
from gnuradio.differentiator.recordings import Recording, RecordingError

from support.recordings import save

NAMES = [
    ("gqrx_20240102_030405_99500000_250000_fc.raw", 250e3, 99.5e6),
    ("GQRX_20240102_030405_99500000_1800000_FC.RAW", 1.8e6, 99.5e6),
    ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
    ("G001_433.92m_1024K.CU8.gz", 1.024e6, 433.92e6),
    ("RTL-SDR-20240101_120000-99_5MHz-2_4MSps-2_4MHz.complex", 2.4e6, 99.5e6),
    ("HackRF-20240101_120000-2_402GHz-20MSps-1_75MHz.complex16s", 20e6, 2.402e9),
    ("AirSpy R2-433_920MHz-250KSps.complex32s", 250e3, 433.92e6),
    ("2024-01-01_12-00-00-123_2400000SPS_137100000Hz.cs16", 2.4e6, 137.1e6),
    ("2021-01-01_12-00-00_6000000SPS_1701300000Hz.s16", 6e6, 1701.3e6),
    ("sigdigger_20240101_120000Z_250000_433920000_float32_iq.raw", 250e3, 433.92e6),
    ("sigdigger_1000000_99500000_float32_iq.raw", 1e6, 99.5e6),
    ("baseband_99500000Hz_12-00-00_01-01-2024.cs16", None, 99.5e6),
    ("SDRSharp_20240101_120000Z_99500000Hz_IQ.cs16", None, 99.5e6),
    ("HDSDR_20240101_120000Z_7100kHz_RF.cs16", None, 7.1e6),
    ("20240101T120000Z_77500_somewhere_iq.cs16", None, 77.5e3),
    ("meter_868.950M_1M6_samples2.cu8", 1.6e6, 868.95e6),
    ("fm-99.5MHz-2.4M.cs8", 2.4e6, 99.5e6),
    ("lora_sf11_bw500_433.014M_2400k.cu8", 2.4e6, 433.014e6),
    ("7100k_2.048Msps.cs16", 2.048e6, None),
    ("20240101_120000_2Msps.cs8", 2e6, None),
    ("wspr_375sps.cf32", 375, None),
    ("tone_1kHz_48k.cf32", 48e3, None),
    ("net_20m_48k.cf32", 48e3, None),
    ("fm_99.5M_offset_400k.cu8", None, 99.5e6),
    ("fm_99.5M_400k_offset.cu8", None, 99.5e6),
    ("fm_99.5M_2.4M_offset_-400k.cu8", 2.4e6, 99.5e6),
    ("fsk_shift-4.5k_48k.cu8", 48e3, None),
    ("fsk_bit_rate_9.6k.cu8", None, None),
    ("lora_bw_125k_fs_1M.cu8", 1e6, None),
    ("lora_125k_bw_1M_fs.cu8", 1e6, None),
    ("lora_BW125k_868.1M_250k.cu8", 250e3, 868.1e6),
    ("fc=868.1e6 samp_rate=2e6.cu8", 2e6, 868.1e6),
    ("nfm_145500k.cu8", None, 145.5e6),
    ("nfm_145500k_250k.cu8", 250e3, 145.5e6),
    ("bpsk_4sps.cf32", None, None),
    ("bpsk_4sps_48k.cf32", 48e3, None),
    ("remote-2_4MSps.complex", None, None),
    ("g001_433.92M.cu8", None, 433.92e6),
    ("2.4M.cu8", None, None),
    ("88M_108M.cu8", None, None),
    ("7100k_250k.cu8", None, None),
    ("fm_100M_200k_2.4M.cu8", None, 100e6),
    ("fm_8M_100M_200k.cu8", None, 100e6),
    ("fm_100M_200k_2048000.cu8", None, 100e6),
    ("fm_200k_2.4M.cu8", None, None),
    ("ft8_14.074M_48k.cu8", 48e3, 14.074e6),
    ("capture_20240102.cu8", None, None),
]


@pytest.mark.parametrize("name, rate, centre", NAMES)
def test_a_name_is_read_but_never_guessed_at(tmp_path, name, rate, centre):
    path = save(tmp_path / name, bytes(64))
    assert Recording(path, samp_rate=None if rate else 1e6).frequency == centre
    if rate:
        assert Recording(path).samp_rate == rate
    else:
        with pytest.raises(RecordingError, match=r"cannot tell the sample rate .* samp_rate"):
            Recording(path)


def test_two_possible_rates_are_put_to_the_user(tmp_path):
    with pytest.raises(RecordingError, match=r"could mean 200 kS/s or 2\.4 MS/s"):
        Recording(save(tmp_path / "fm_100M_200k_2.4M.cu8", bytes(64)))


@pytest.mark.parametrize(
    "name, milliseconds",
    [
        ("gqrx_20240101_120000_99500000_250000_fc.raw", 0),
        ("2024-01-01_12-00-00-123_2400000SPS_137100000Hz.cs16", 123),  # SatDump
        ("rec0_2024-01-01T12_00_00_250.cs16", 250),  # SDRangel
        ("HDSDR_20240101_120000Z_7100kHz_RF.cs16", 0),
        ("pass_2024-01-01T12:00:00.500Z.cs16", 500),
        ("baseband_99500000Hz_12-00-00_01-01-2024.cs16", None),  # SDR++ and URH use local time
        ("RTL-SDR-20240101_120000-99_5MHz-2_4MSps.complex", None),
    ],
)
def test_a_name_gives_the_time_only_in_a_known_zone(tmp_path, name, milliseconds):
    time_ns = Recording(save(tmp_path / name, bytes(64)), samp_rate=1e6).tuning.time_ns
    assert time_ns == (None if milliseconds is None else (1_704_110_400_000 + milliseconds) * 10**6)


def test_written_frequencies():
    written = ["250k", "2.4M", "2.4e6", "1.024m", "-30K", "48000", "1M6", "125 kHz"]
    assert list(map(hertz, written)) == [250e3, 2.4e6, 2.4e6, 1.024e6, -30e3, 48e3, 1.6e6, 125e3]
    for text in "2,4M", "fast", "nan", "1e999", "":
        with pytest.raises(ValueError, match=r"250k, 2\.4M or 2\.4e6"):
            hertz(text)
