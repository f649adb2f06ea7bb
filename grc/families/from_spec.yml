label: Shortest to Spec
parameters:
- {id: passband, label: Passband (Hz), dtype: real, default: 0.25 * samp_rate}
- {id: max_error, label: Max Error (0.01 = 1%), dtype: real, default: '0.001'}
- {id: stopband, label: Stopband (Hz), dtype: raw, default: None, hide: part}
- {id: attenuation_db, label: Attenuation (dB), dtype: raw, default: None, shown_if: stopband or attenuation_db}
- {id: integer_delay, label: Whole Delay, dtype: bool, default: 'True', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- samp_rate
documentation: |
  The shortest equiripple filter that meets a specification. Give a stopband with its attenuation, or None for both.

  Delay: it follows from the length that is found; the block's delay() gives it.
  Usable band: the passband, within the maximum error.
