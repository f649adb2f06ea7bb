label: Windowed
parameters:
- {id: length, label: Taps, dtype: int, default: '31'}
- {id: cutoff, label: Cutoff (Hz), dtype: raw, default: None}
- id: window
  label: Window
  dtype: raw
  default: "'blackman'"
- samp_rate
- {id: beta, label: Kaiser Beta, dtype: real, default: '8.0', on_face_if: window == 'kaiser'}
- derivative
documentation: |
  The ideal differentiator's impulse response, cut to length by a window.

  Cutoff: the gain falls away around here, which keeps noise out. None keeps the whole band.
  Window: 'blackman', 'kaiser', or any other SciPy window, such as ('chebwin', 60). 'hamming' and 'rectangular' are several percent or more off at low frequencies.
  Kaiser Beta: for 'kaiser' only. More is smoother and narrower.

  Delay: (taps - 1) / 2 samples.
  Usable band: the cutoff, less about 3 / taps of the sample rate with Blackman, or 2 / taps with Hamming.
