label: Recursive
recursive: true
parameters:
- {id: sections, label: Sections (1 to 4), dtype: int, default: '2'}
- id: published
  label: Published Table
  dtype: bool
  default: 'False'
  hide: part
- id: criterion
  label: Fit On
  dtype: raw
  default: "'dense'"
  on_face_if: not published
documentation: |
  Rabiner and Steiglitz's recursive (IIR) differentiator: the whole band from very few coefficients. Its gain is accurate, but its phase is not linear.

  Sections: the number of second-order sections. More are more accurate.
  Published Table: True takes the poles and zeros from their paper of 1970. False optimises them.
  Fit On: where the optimiser checks the gain: 'dense' for a dense grid, or 'paper' for the paper's 21 frequencies.

  Delay: only about half a sample, as the phase is up to 10.5 degrees off. It has no aligned output.
  Usable band: all of it, within 1.5% for one section and 0.1% for two.
