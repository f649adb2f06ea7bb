id: variable_differentiator_taps
label: Differentiator Taps
category: '[Differentiator]'
flags: [show_id, python, cpp]

parameters:
- <family_parameters>
- {id: samp_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate, hide: "${ 'none' if <uses_samp_rate> else 'all' }"}
- <check>
- {id: value, label: Value, dtype: float_vector, hide: all} # GRC takes the C++ variable's type from this

value: ${ differentiator.grc.variable_value(locals()) }

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  var_make: self.${id} = ${id} = differentiator.grc.as_list(differentiator.grc.reported('${id}', <design>, <known_rate>))
  change: self.set_${id}(differentiator.grc.as_list(<design>))

cpp_templates:
  var_make: ${id} = <cpp_taps>;

documentation: |
  A list of FIR differentiator taps, per sample and in convolution order. It feeds the Custom Taps block, the FM Discriminator, or any stock FIR or FFT filter.

  Delay: as the console says when the flowgraph starts. Our blocks take it from the variable, and the derivative's order too.
  Usable band: as the console says.

file_format: 1
