label: Equiripple
parameters:
- {id: length, label: Taps, dtype: int, default: '15'}
- passband
- stopband
- samp_rate
- stopband_weight
- relative
- derivative
- delay
documentation: |
  The smallest peak error for a number of taps (the Parks-McClellan design).

  Passband: in Hz, or as a share of the sample rate such as '25%'. The derivative is accurate from 0 Hz up to here. None asks for the whole band; an odd derivative then needs an even number of taps.
  Stopband: everything from here up is rejected, which keeps noise out. Leave it at None to reject nothing.
  Stopband Weight: above 1, the stopband gets deeper and the passband less accurate.
  Relative Error: True minimises the error as a share of the derivative, and False its absolute size.

  Delay: None is (taps - 1) / 2 samples. Type a smaller one for a control loop; it costs accuracy and noise.
  Usable band: the passband. More taps lower the error in it.
