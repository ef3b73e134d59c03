id: wiretap_ber_sink
label: Wiretap BER Sink
category: '[Wiretap]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: "'8ask-awgn'"
  hide: part
- id: align
  label: Frames may be lost
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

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
- "${ wiretap._catalogue.is_code(code)  # give a Wiretap Code variable, or a preset's name or a code file in quotes }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.ber_sink(${code}, align=${align})

documentation: |-
  Counts bit and frame errors, with 95 % intervals that allow for errors coming in bursts.

  Behind a synchroniser, say that frames may be lost: they are then paired by their content.

file_format: 1
