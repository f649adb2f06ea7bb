id: differentiator_lora_frame_sync
label: LoRa Frame Sync
category: '[Differentiator]/LoRa'
flags: [python]

parameters:
- {id: samp_rate, label: Sample Rate (Hz), dtype: real, default: samp_rate}
- {id: sf, label: Spreading Factor, dtype: int, default: '7'}
- {id: bandwidth, label: Bandwidth (Hz), dtype: real, default: 125e3}
- id: sync_word
  label: Sync Word
  dtype: raw
  default: "'0x12'"
- id: implicit_length
  label: Implicit Length (bytes)
  dtype: raw
  default: None
  hide: ${ 'none' if implicit_length else 'part' }
- {id: cr, label: Coding Rate (5 to 8), dtype: int, default: '5', hide: "${ 'none' if implicit_length else 'part' }"}
- {id: crc, label: Payload CRC, dtype: bool, default: 'True', hide: "${ 'none' if implicit_length else 'part' }"}
- {id: ldro, label: Low-Data-Rate Mode, dtype: enum, options: [auto, 'on', 'off'], option_labels: [Auto, 'On', 'Off'], hide: part}
- {id: invert_iq, label: Invert IQ, dtype: bool, default: 'False', hide: part}
- {id: offset, label: Offset (Hz), dtype: real, default: '0'}
- {id: margin, label: Margin (samples), dtype: int, default: '256', hide: part}
- {id: frequency, label: Centre (Hz), dtype: raw, default: None, hide: "${ 'none' if frequency else 'part' }"}
- <check>

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: command, optional: true}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: from gnuradio import differentiator
  make: differentiator.lora_frame_sync(${samp_rate}, sf=${sf}, bandwidth=${bandwidth}, sync_word=${sync_word}, implicit_length=${implicit_length}, cr=${cr}, crc=${crc}, ldro='${ldro}', invert_iq=${invert_iq}, offset=${offset}, margin=${margin}, frequency=${frequency})
  change: self.${id}.configure(${offset}, ${sf}, ${bandwidth}, ${sync_word})

documentation: |
  The first block of a LoRa receiver that is built from parts. It finds frames, and corrects their carrier and timing. Follow it with LoRa Dechirp Detector, or with an FM discriminator and LoRa Sawtooth Detector, and then with LoRa Decoder.

  Input: complex samples at any rate from the bandwidth up, with the channel at Offset from the centre.
  Input command: a dictionary or a pair, with offset, sf, bandwidth, sync_word or freq. Connect a QT GUI Frequency or Waterfall Sink's freq port to it, and a double click there tunes to the channel.

  Output: each frame's symbols of data, at two samples a chip, so 2 ** (SF + 1) for each symbol. There is nothing between frames. The first symbol has the tag lora_frame: a dictionary with the number of symbols, and the metadata so far. A QT GUI Time Sink can trigger on it.

  Margin: the longest delay of a filter that follows. The first and last symbols are repeated, whole, to fill at least this many samples at each end.
  Centre: the input's centre frequency on the air. With it, or with rx_freq tags, a click is taken as a frequency on the air, and each frame gets its frequency.
  The other settings are those of LoRa Receiver.

file_format: 1
