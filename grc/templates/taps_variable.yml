id: variable_differentiator_taps
label: Differentiator Taps
category: '[Differentiator]'
flags: [show_id, python, cpp]

parameters:
- <family_parameters>
- {id: samp_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate, hide: "${ 'none' if <uses_samp_rate> else 'all' }"}
- {id: value, dtype: float_vector, hide: all} # GRC takes the C++ variable's type from this

value: ${ differentiator.grc.variable_value(locals()) }

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  var_make: self.${id} = ${id} = <design>.taps.tolist()
  callbacks:
  - self.set_${id}(<design>.taps.tolist())

cpp_templates:
  var_make: ${id} = <cpp_taps>;

documentation: |
  A list of FIR differentiator taps, per sample and in convolution order. It feeds the Custom Taps block, the FM Discriminator, or any stock FIR or FFT filter.

  Delay: (len(taps) - 1) / 2 samples.
  Usable band: see the family's own block.

file_format: 1
