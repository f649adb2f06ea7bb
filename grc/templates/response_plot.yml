id: differentiator_response_plot
label: QT GUI Differentiator Response
category: '[Differentiator]'
flags: [python]

parameters:
- <family_parameters>
- {id: samp_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}
- <check>

templates:
  imports: |-
    from gnuradio import differentiator
    from gnuradio.differentiator import design
    from gnuradio.differentiator.response_plot import ResponsePlot
  make: |-
    ResponsePlot(<design>, ${samp_rate}, <delay>)
    ${(gui_hint() or '%s') % f'self.{id}'}
  change: self.${id}.set_design(<new_design>, ${samp_rate}, <delay>)
  outcome: self.${id}.show_refusal(%s)

documentation: |
  Draws a design's gain against the ideal derivative's, and its relative error. It has no ports.

  Give it the same settings as your differentiator block, through the same variables, and it follows their sliders, or says why it cannot. Under Custom Taps it also takes any design, such as design.lyons(7).

  Delay: the plot's title gives it.
  Usable band: where the error curve is low enough for you. The passband is shaded.

file_format: 1
