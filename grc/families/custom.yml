label: Custom Taps
parameters:
- {id: taps, label: Taps, dtype: raw, default: '[0.5, 0, -0.5]'}
documentation: |
  Any 2 to 4,095 antisymmetric taps, in convolution order: a list, a Differentiator Taps variable, or an FIR design.

  Delay: (taps - 1) / 2 samples.
  Usable band: that of the taps.
