label: From Data
function: grc.from_file
parameters:
- {id: path, label: File, dtype: file_open, default: "differentiator.grc.example('noisy_swing.f32')"}
- id: sample_type
  label: File Type
  dtype: enum
  options: [float, complex, int, short, byte]
  option_labels: [Float, Complex, Int, Short, Byte]
  hide: part
- derivative
documentation: |
  Chooses how much to smooth from a recording of your noisy signal. It gives about the least error on signals like that one.

  File: what a File Sink wrote, or a WAV or .npy file. A few thousand samples will do. The default is an example: put your own in its place.
  File Type: the File Sink's Input Type.

  Delay: half of the length that is found, which the console gives when the flowgraph starts.
  Usable band: the console gives the band that it kept, and the noise that it found.
