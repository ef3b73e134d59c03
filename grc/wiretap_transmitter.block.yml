id: wiretap_transmitter
label: Wiretap Transmitter
category: '[Wiretap]'
flags: [python, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: "'secret-64qam'"
  hide: part
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'
- id: repair
  label: Share of repair frames
  dtype: real
  default: '0.1'
  hide: part
- id: bursts
  label: Bursts
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [While PDUs are waiting, One for each PDU]
  hide: part

inputs:
- id: pdus
  domain: message

outputs:
- label: samples
  domain: stream
  dtype: complex

asserts:
- "${ wiretap._catalogue.is_code(code)  # give a Wiretap Code variable, or a preset's name or a code file in quotes }"
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ 0 <= repair <= 1  # the share of repair frames is from 0 to 1 }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.transmitter(${code}, ${sps}, ${repair}, ${bursts})

documentation: |-
  All of Alice in one block: PDU sender, encoder, mapper and framer. Connect it to a USRP sink
  that has no length tag.

file_format: 1
