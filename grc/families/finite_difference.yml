label: Finite Difference
parameters:
- id: length
  label: Taps
  dtype: int
  default: '3'
- derivative
- delay
documentation: |
  The textbook difference formulas, exact for polynomials: the first difference (2 taps), or the central difference of any odd length. A higher derivative needs more taps than its order.

  Delay: None is (taps - 1) / 2 samples. A delay of 0 gives the backward difference, of any length.
  Usable band within 1%: 0.078 of the sample rate for 2 taps, 0.039 for 3 and 0.120 for 5.
