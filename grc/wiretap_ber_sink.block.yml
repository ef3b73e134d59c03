id: wiretap_ber_sink
label: Wiretap BER Sink
category: '[Wiretap]/Measurement'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: align
  label: Frames may be lost
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: max_pending
  label: Max waiting frames
  dtype: raw
  default: None
  hide: ${ 'part' if align else 'all' }

inputs:
- label: sent
  domain: stream
  dtype: byte
- label: decoded
  domain: stream
  dtype: byte

outputs:
- id: errors
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }

templates:
  imports: from gnuradio import wiretap
  make: wiretap.ber_sink(${code}, align=${align}, max_pending=${max_pending})

documentation: |-
  Counts bit and frame errors, with 95 % intervals that allow for errors coming in bursts.

  Connect the Encoder's input to sent, and the Decoder's output to decoded. To see the counts, \
  connect the port errors to a Report Display or an Error Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Frames may be lost:
  "No" pairs sent and decoded frames in order. "Yes" pairs them by their content, and counts lost \
  frames apart: choose it behind a synchroniser.

  Max waiting frames:
  How many sent frames may wait for their decoded copies: 1 or more, or None for as many as hold \
  2^24 bits. Beyond that the oldest is dropped and counted as lost, with one warning.

file_format: 1
