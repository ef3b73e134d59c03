id: wiretap_measure_receiver
label: Wiretap Measure Receiver
category: '[Wiretap]/Radio'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: sps
  label: Samples per symbol
  dtype: real
  default: '2'
- id: list_size
  label: List size
  dtype: raw
  default: None
  hide: part

inputs:
- label: samples
  domain: stream
  dtype: complex

outputs:
- id: status
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 1.35 <= sps <= 1000  # a symbol has 1.35 to 1000 samples }"
- |-
  ${ wiretap._companion.takes_list(code, list_size)
  # a list holds 1 to 1024 paths, and at most 2**24 over the amplitudes in a frame;
  # None is the code's own }

templates:
  imports: from gnuradio import wiretap
  make: wiretap.measure_receiver(${code}, ${sps}, ${list_size})

documentation: |-
  Listens to a Wiretap Measure Transmitter, at Bob's place or at Eve's. It finds the signal \
  anywhere in the band, and learns the steps from it.

  Up to four times a second, the port "status" gives Alice's power, and the SNR, the frames and \
  the frame errors of the last second. Connect it to a Wiretap Report Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  The sample rate here over the sender's symbol rate, from 1.35 to 1000. It need not be whole.

  List size:
  The most paths that the decoder keeps, from 1 to 1024. None is 16, or the code's own list if \
  that is longer than 32.

file_format: 1
