# The block for one family. compose.py puts the family's parameters first, and fills in each <word>.
id: differentiator_<family>
label: <label>
category: '[Differentiator]<folder>'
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
- <check>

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
  make: |-
    ${language.module}.<kind>_${type.suffix}(differentiator.grc.reported('${id}', <design>, <known_rate>), <feedback><gain><more_arguments>, '${start}')
    self.${id}.set_length_tag_key(${length_tag})
    self.${id}.set_samp_rate(<known_rate>)
  change: (self.${id}.configure(<new_design>, <feedback><gain><more_changes>), self.${id}.set_samp_rate(<known_rate>))

cpp_templates:
  includes: ['#include <gnuradio/differentiator/<kind>.h>', '#include <cmath>']
  declarations: differentiator::<kind>_${type.suffix}::sptr ${id};
  make: |-
    this->${id} = differentiator::<kind>_${type.suffix}::make(<cpp_taps>, <cpp_gain><more_cpp_arguments>, "${start}");
    this->${id}->set_length_tag_key(${grc.cpp_string(length_tag())});
    this->${id}->set_samp_rate(<cpp_known_rate>);
  callbacks:
  - this->${id}->set_gain(<cpp_gain>)
  packages: [gnuradio-differentiator]
  link: ['gnuradio::gnuradio-differentiator']

documentation: |
  <documentation>
  Input: the signal. Output d/dt: its derivative. Per sample, a ramp that rises by 1 each sample gives 1. Per second, it gives the sample rate.

  <port_help>

file_format: 1
