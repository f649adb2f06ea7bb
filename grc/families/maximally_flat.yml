label: Maximally Flat
parameters:
- {id: length, label: Taps, dtype: int, default: '15'}
- {id: nyquist_zeros, label: Zeros at Nyquist, dtype: raw, default: None}
documentation: |
  Selesnick's low-pass family, with no ripple. 1 zero is the central difference, taps - 2 is Holoborodko's smooth filter, and None is half way.

  Delay: (taps - 1) / 2 samples.
  Usable band within 1%: 0.127 of the sample rate as dropped. More zeros narrow it, and lower the noise.
