label: Least Squares
parameters:
- {id: length, label: Taps, dtype: int, default: '15'}
- {id: passband, label: Passband (Hz), dtype: raw, default: 0.25 * samp_rate}
- {id: stopband, label: Stopband (Hz), dtype: raw, default: None, hide: part}
- samp_rate
- {id: stopband_weight, label: Stopband Weight, dtype: real, default: '1.0', shown_if: stopband}
- id: relative
  label: Minimise
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Relative error, Absolute error]
  hide: part
documentation: |
  The least squared error: better than equiripple over most of the band, and worse at its edge. A passband of None is the full band, which needs an even number of taps. A stopband of None is none.

  Delay: (taps - 1) / 2 samples.
  Usable band: the passband. More taps lower the error in it.
