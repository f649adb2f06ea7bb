label: Savitzky-Golay
parameters:
- {id: length, label: Taps, dtype: int, default: '15'}
- {id: order, label: Polynomial Order, dtype: int, default: '2'}
documentation: |
  The slope of a fitted polynomial, for slow and noisy signals.

  Delay: (taps - 1) / 2 samples.
  Usable band within 1%: about 0.1 / taps of the sample rate at order 2. A higher order widens it.
