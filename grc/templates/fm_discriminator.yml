id: differentiator_fm_discriminator
label: FM Discriminator
category: '[Differentiator]/FM'
flags: [python, cpp]

parameters:
- {id: samp_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: deviation, label: Deviation (Hz), dtype: real, default: 75e3}
- {id: method, label: Method, dtype: enum, options: [phase, iq], option_labels: [Phase, I/Q]}
- <family_parameters>
- <port_parameters>
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.differentiator').differentiator.grc.check_discriminator(locals()) }
  hide: all

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: command, optional: true, hide: '${ not command }'}

outputs:
- {label: out, domain: stream, dtype: float}
- {label: aligned, domain: stream, dtype: complex, optional: true, hide: '${ not aligned }'}

templates:
  imports: |-
    import math
    from gnuradio import differentiator
    from gnuradio.differentiator import design
  make: ${language.module}.fm_demod_cf(<design>, gain=${samp_rate} / (2 * math.pi * ${deviation}), method='${method}')
  callbacks:
  - set_taps(<design>)
  - set_gain(${samp_rate} / (2 * math.pi * ${deviation}))

cpp_templates:
  includes: ['#include <gnuradio/differentiator/fm_demod_cf.h>', '#include <cmath>']
  declarations: differentiator::fm_demod_cf::sptr ${id};
  make: this->${id} = differentiator::fm_demod_cf::make(<cpp_taps>, ${samp_rate} / (2 * M_PI * ${deviation}), "${method}");
  callbacks: ['set_gain(${samp_rate} / (2 * M_PI * ${deviation}))']
  packages: [gnuradio-differentiator]
  link: ['gnuradio::gnuradio-differentiator']

documentation: |
  Input: complex baseband. Output: its frequency, where 1 is the deviation. A deviation of 1 gives Hz. Silence gives 0.

  Method Phase differentiates the phase, so the design need only cover the message. The default design is good enough for broadcast stereo. With the first difference it equals Quadrature Demod.

  Method I/Q needs no arctangent. It needs an odd number of taps, and a design that covers the whole RF band, or its error becomes distortion.

  Delay: (taps - 1) / 2 samples, which is 7 as dropped. Output aligned, for an odd number of taps, is the input delayed by exactly as much.
  Usable band: the design's, which is a quarter of the sample rate as dropped.

  Command port: a dictionary or a pair that sets taps or gain.

file_format: 1
