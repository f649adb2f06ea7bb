# The block to start with. It is described as a family is.
label: Differentiator (Derivative)
function: grc.for_floats
parameters:
- {id: passband, label: Band (Hz), dtype: raw, default: "'25%'"}
- {id: max_error, label: Accuracy (0.01 = 1%), dtype: real, default: '0.001', hide: part}
- snr_db
- samp_rate
- derivative
documentation: |
  Gives the rate of change of a signal: speed from position, or frequency from phase. Start here. The blocks under Families offer more control.

  Band: the highest frequency in your signal, in Hz, or as a share of the sample rate such as '25%'. The derivative is accurate from 0 Hz up to here.
  Accuracy: the largest relative error in that band, noise included. The block finds the shortest filter that meets it.
  Signal to Noise: how far the signal is above its noise, such as 74 for a 12-bit converter at full scale, or 115 for Signal Source. None counts only the rounding of a float.
  Derivative: 1 for the slope, 2 for the curvature or acceleration, and so on up to 4.

  Delay: a whole number of samples, which the console gives when the flowgraph starts.
  Usable band: the band that you ask for.
