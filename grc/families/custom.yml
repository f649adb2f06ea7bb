label: Custom Taps
parameters:
- {id: taps, label: Taps, dtype: raw, default: '[0.5, 0, -0.5]'}
- delay
- derivative
documentation: |
  Your own 2 to 4,095 taps, newest sample first as in GNU Radio's filters: a list, a Differentiator Taps variable, or a design such as design.matched(pulse).

  Derivative: the order of a plain list's derivative. It sets the power of the sample rate in Per second.

  Delay: a design or a Differentiator Taps variable brings its own. A plain list is taken as centred, and must then be antisymmetric, which catches mistakes. For any other list, such as a second derivative's, type its delay.
  Usable band: that of the taps. QT GUI Differentiator Response draws it.
