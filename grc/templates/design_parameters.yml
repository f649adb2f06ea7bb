# Those that several families take. A family lists them by name.
derivative: {id: derivative, label: Derivative (1 to 4), dtype: int, default: '1', on_face_if: derivative != 1}
delay: {id: delay, label: Delay (samples), dtype: raw, default: None, hide: part}
passband: {id: passband, label: Passband (Hz), dtype: raw, default: "'25%'"}
stopband: {id: stopband, label: Stopband (Hz), dtype: raw, default: None, on_face_if: stopband}
stopband_weight: {id: stopband_weight, label: Stopband Weight, dtype: real, default: '1.0', on_face_if: stopband}
relative: {id: relative, label: Relative Error, dtype: bool, default: 'True', hide: part}
snr_db: {id: snr_db, label: Signal to Noise (dB), dtype: raw, default: None, on_face_if: snr_db is not None}
