id: differentiator_pdu
label: PDU Differentiator
category: '[Differentiator]'
flags: [python]

parameters:
- {id: taps, label: Design, dtype: raw, default: design.central_difference(5)}
- {id: gain, label: Gain, dtype: real, default: '1.0', hide: "${ 'part' if gain == 1 else 'none' }"}
- <check>

inputs:
- {domain: message, id: pdus}

outputs:
- {domain: message, id: pdus, optional: true}

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  make: differentiator.pdu(differentiator.grc.reported('${id}', ${taps}), ${gain})
  change: self.${id}.configure(${taps}, ${gain})

documentation: |
  Differentiates each PDU by itself. The output has the same length and the same metadata, and is right up to both ends. Floats and complex numbers keep their type, and integers give floats. A PDU that is too short is logged and left out.

  Design: such as design.central_difference(5) for clean values, or design.savitzky_golay(21) for noisy ones. A Differentiator Taps variable will do too. Give it an odd length.
  Gain: 1 gives the change for each sample. For the change for each second, give the sample rate.

  Delay: none.
  Usable band: that of the design.

file_format: 1
