label: Savitzky-Golay
parameters:
- {id: length, label: Taps, dtype: int, default: '15'}
- {id: order, label: Polynomial Order, dtype: int, default: '2'}
- derivative
- delay
documentation: |
  Fits a polynomial to the last samples and takes its derivative. It suits slow and noisy signals. The polynomial's order must be at least the derivative's.

  Delay: None is (taps - 1) / 2 samples. Type a smaller one, down to 0, for a newer but noisier result.
  Usable band within 1%: about 0.1 / taps of the sample rate at order 2. A higher order widens it.
