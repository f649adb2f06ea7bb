label: Lyons
parameters:
- {id: length, label: Taps (5 or 7), dtype: int, default: '5'}
documentation: |
  Rick Lyons' short filters, which are accurate over a wider band than their length suggests, and need no multiplier in hardware. They are scaled to be exact at low frequencies.

  Delay: 2 samples for 5 taps, and 3 samples for 7.
  Usable band within 1%: 0.04 of the sample rate. Within 10%: 0.31 for 5 taps and 0.23 for 7.
