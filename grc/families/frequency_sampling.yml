label: Frequency Sampling
parameters:
- {id: length, label: Taps (even), dtype: int, default: '16'}
- {id: passband, label: Passband (Hz), dtype: raw, default: "'40%'"}
- {id: free_samples, label: Free Samples, dtype: int, default: '3', on_face_if: not published}
- samp_rate
- id: published
  label: Published Table
  dtype: bool
  default: 'False'
  hide: part
documentation: |
  Rabiner and Steiglitz's design: exact at evenly spaced frequencies, except for the highest few, which are adjusted to lower the absolute error between them.

  Passband: the derivative is accurate from 0 Hz up to here. None asks for the whole band.
  Free Samples: how many of those frequencies are adjusted.
  Published Table: True takes them from the paper of 1970, which has only some lengths and bands. False optimises them.

  Delay: (taps - 1) / 2 samples, which is never whole.
  Usable band: the passband. At the full band, the slope at low frequencies is several percent off.
