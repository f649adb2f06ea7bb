# The block for one family. compose.py puts the family's parameters first, and fills in each <word>.
id: differentiator_<family>
label: <label> Differentiator
category: '[Differentiator]'
flags: [python, cpp]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes: {suffix: [ff, cc]}
  hide: part
- <family_parameters>
- {id: units, label: Units, dtype: enum, options: [sample, second], option_labels: [Per sample, Per second]}
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
  hide: ${ 'none' if <uses_samp_rate> or units == 'second' else 'all' }
- {id: gain, label: Extra Gain, dtype: real, default: '1.0', hide: "${ 'part' if gain == 1 else 'none' }"}
- <port_parameters>
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.differentiator').differentiator.grc.check_filter('<family>', locals()) }
  hide: all

inputs:
- {domain: stream, dtype: '${ type }'}
- {domain: message, id: command, optional: true, hide: '${ not command }'}

outputs:
- {label: d/dt, domain: stream, dtype: '${ type }'}
- {label: aligned, domain: stream, dtype: '${ type }', optional: true, hide: '${ not aligned }'}

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  make: ${language.module}.<kind>_${type.suffix}(<design>, gain=<gain>)
  callbacks:
  - set_taps(<design>)
  - set_gain(<gain>)

cpp_templates:
  includes: ['#include <gnuradio/differentiator/<kind>.h>']
  declarations: differentiator::<kind>_${type.suffix}::sptr ${id};
  make: this->${id} = differentiator::<kind>_${type.suffix}::make(<cpp_taps>, <gain>);
  callbacks: [set_gain(<gain>)]
  packages: [gnuradio-differentiator]
  link: ['gnuradio::gnuradio-differentiator']

documentation: |
  <documentation>
  Input: the signal. Output d/dt: its derivative; a ramp that rises by 1 each sample gives 1 per sample, or the sample rate per second.

  Output aligned, for an odd number of taps: the input, delayed by exactly as much. Tags move by the delay, rounded down.

  Command port: a dictionary or a pair that sets taps or gain.

file_format: 1
