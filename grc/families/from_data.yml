label: From Data
function: grc.from_file
parameters:
- {id: path, label: File, dtype: file_open, default: "differentiator.grc.example('noisy_swing.f32')"}
- id: sample_type
  label: File Type
  dtype: enum
  options: [float, complex, int, short, byte, double]
  option_labels: [Float, Complex, Int, Short, Byte, Double]
  hide: part
- derivative
- {id: column, label: Column, dtype: string, default: '', on_face_if: column}
- {id: period, label: Period, dtype: raw, default: None, on_face_if: period}
- stopband
- {id: max_delay, label: Max Delay (samples), dtype: raw, default: None}
- samp_rate
documentation: |
  Chooses how much to smooth from a recording of your noisy signal. It gives about the least error on signals like that one.

  File: what a File Sink wrote, or a CSV, JSON, WAV or .npy file, at the rate of the stream. A few thousand samples will do. The default is an example: put your own in its place.
  File Type: the File Sink's Input Type.
  Column: in a table with several signals, its name, or its number from 1.
  Stopband: where the signal ends. Hum above it is rejected. With None, all that stands above the noise is kept.
  Max Delay: with None, a slow signal can get a delay of 2,000 samples. Less delay gives more error.
  An angle or a counter that wraps, as Input Wraps or Period says, is unwrapped in the file too.

  Delay: half of the length that is found, or Max Delay. The console gives it when the flowgraph starts.
  Usable band: the console gives the band that it kept, and the noise that it found.
