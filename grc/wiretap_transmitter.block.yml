id: wiretap_transmitter
label: Wiretap Transmitter
category: '[Wiretap]/Radio'
flags: [python, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'
- id: repair
  label: Share of repair frames
  dtype: raw
  default: None
  hide: part
- id: bursts
  label: Bursts
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [While PDUs are waiting, One for each PDU]
  hide: part
- id: max_queue_bytes
  label: Queue (bytes)
  dtype: int
  default: 2**24
  hide: part
- id: power_db
  label: Power (dB)
  dtype: real
  default: '0'

inputs:
- id: pdus
  domain: message

outputs:
- label: samples
  domain: stream
  dtype: complex
- id: dropped
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ repair is None or 0 <= repair <= 1  # the share of repair frames is from 0 to 1 }"
- "${ 0 <= max_queue_bytes <= 2**40 - 1  # the queue holds 0 to 2**40 - 1 bytes }"
- "${ -200 <= power_db <= 0  # the power is from -200 to 0 dB, which is full power }"

templates:
  imports: from gnuradio import wiretap
  make: >-
    wiretap.transmitter(${code}, ${sps}, ${repair}, ${bursts},
    max_queue_bytes=${max_queue_bytes}, power_db=${power_db})
  callbacks:
  - set_power_db(${power_db})

documentation: |-
  All of Alice in one block: PDU sender, encoder, mapper and framer. Connect it to a USRP sink \
  that has no length tag. It takes PDUs of bytes, and strings, which it sends as UTF-8.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  A whole number from 2 to 16, the same at both ends. The symbol rate is the sample rate divided \
  by this.

  Share of repair frames:
  Repair frames for each frame of data, from 0 to 1, rounded up in each group of packets. None \
  adds what it takes to survive the loss of 5 % of the frames, 999 times in 1000.

  Bursts:
  "One for each PDU" ends the burst after every PDU. "While PDUs are waiting" keeps it going until \
  the queue is empty.

  Queue (bytes):
  How much may wait to be sent, from 0 to 2**40 - 1 bytes. A PDU that does not fit is dropped, and \
  the port dropped then gives the counts. One PDU of any size always fits an empty queue.

  Power (dB):
  In dB against full power, from -200 to 0. A change holds from the next frame on.

file_format: 1
