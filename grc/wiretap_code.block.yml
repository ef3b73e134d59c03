id: variable_wiretap_code
label: Wiretap Code
category: '[Wiretap]/Coding'
flags: [python, show_id]

parameters:
- id: preset
  label: Preset
  dtype: enum
  default: 8ask-awgn
  options:
  - 8ask-awgn
  - 8ask-awgn-uniform
  - 16ask-awgn
  - 16ask-awgn-uniform
  - 64qam-awgn
  - 64qam-awgn-uniform
  - 8ask-rayleigh
  - 8ask-rayleigh-uniform
  - 16ask-rayleigh
  - 16ask-rayleigh-uniform
  - 64qam-rayleigh
  - 64qam-rayleigh-uniform
  - secret-64qam
  - secret-64qam-long
  - secret-16qam
  - secret-64qam-rayleigh
  - secret-64qam-2tx
  - 8ask-awgn-l1024
  - 16ask-awgn-l1024
  - 64qam-awgn-l1024
  - secret-64qam-l1024
  - key-256qam
  hide: ${ 'part' if path else 'none' }
- id: path
  label: Or a code file
  dtype: file_open
  default: ''
  hide: ${ 'none' if path else 'part' }

value: ${ wiretap._companion.load_named(path or preset) }

templates:
  imports: from gnuradio import wiretap
  var_make: self.${id} = ${id} = wiretap.load(${path} or '${preset}')

documentation: |-
  The code that Alice, Bob and Eve share. Each block takes it by this block's ID, in its field \
  Code. New blocks look for variable_wiretap_code_0, so they find the first code that you add.

  Protect real data with one of the secret presets: the others promise something only for random \
  messages.

  A link for text: Message Edit Box, Transmitter, Air, Receiver, Text Display. A link for error \
  rates: Random Source, Encoder, Mapper, Channel, Decoder, BER Sink, Report Display.

  Other blocks can use its sizes, as in variable_wiretap_code_0.message_bits (K) and .block_length \
  (N).

  Preset:
  A ready-made code, named by its modulation and its channel. Those that start with secret bound \
  what Eve learns of any message: on an AWGN channel, or under fading if they end in rayleigh or \
  2tx. The last needs two antennas and artificial noise. The others are the paper's cases, and \
  those that end in uniform have no shaping. Those that end in l1024 are made for a list of 1024: \
  leave the decoder's List size at None. The command gr_wiretap inspect shows a code's sizes and \
  SNRs.

  Or a code file:
  A JSON file from gr_wiretap design. Unless this is empty, it overrides the preset. A relative \
  path starts at the flowgraph's folder, where the Companion runs it, and ~ is your home.

file_format: 1
