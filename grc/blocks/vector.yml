id: differentiator_vector
label: Vector Differentiator
category: '[Differentiator]'
flags: [python]

parameters:
- {id: type, label: Type, dtype: enum, options: [float, complex], option_labels: [Float, Complex], option_attributes: {suffix: [ff, cc]}, hide: part}
- {id: vlen, label: Vector Length, dtype: int, default: '1024'}
- {id: taps, label: Design, dtype: raw, default: design.central_difference(5)}
- {id: gain, label: Gain, dtype: real, default: '1.0', hide: "${ 'part' if gain == 1 else 'none' }"}
- <check>

inputs:
- {domain: stream, dtype: '${ type }', vlen: '${ vlen }'}

outputs:
- {domain: stream, dtype: '${ type }', vlen: '${ vlen }'}

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  make: differentiator.vector_${type.suffix}(differentiator.grc.reported('${id}', ${taps}), ${vlen}, ${gain})
  change: self.${id}.configure(${taps}, ${gain})

documentation: |
  Differentiates along each vector by itself, as for the slope of a spectrum. The output has the same length and the same tags, and is right up to both ends.

  Design: such as design.central_difference(5) for clean values, or design.savitzky_golay(21) for noisy ones. A Differentiator Taps variable will do too. Give it an odd length.
  Gain: 1 gives the change from one element to the next. For a slope per Hz, give the length over the sample rate.

  Delay: none.
  Usable band: that of the design.

file_format: 1
