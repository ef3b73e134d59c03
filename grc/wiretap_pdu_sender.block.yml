id: wiretap_pdu_sender
label: Wiretap PDU Sender
category: '[Wiretap]/Files and PDUs'
flags: [python, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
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

inputs:
- id: pdus
  domain: message

outputs:
- label: bits
  domain: stream
  dtype: byte
- id: dropped
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ repair is None or 0 <= repair <= 1  # the share of repair frames is from 0 to 1 }"
- "${ 0 <= max_queue_bytes <= 2**40 - 1  # the queue holds 0 to 2**40 - 1 bytes }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.pdu_sender(${code}, ${repair}, ${bursts}, max_queue_bytes=${max_queue_bytes})

documentation: |-
  Cuts PDUs of bytes into frames for the encoder. Lengths, sequence numbers, checks and repair \
  frames all travel inside the secret message. A PDU's metadata is not sent. A string, as \
  from a Message Edit Box or a Message Strobe, is sent as UTF-8.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Share of repair frames:
  Repair frames for each frame of data, from 0 to 1, rounded up in each group of packets. None \
  adds what it takes to survive the loss of 5 % of the frames, 999 times in 1000.

  Bursts:
  "One for each PDU" ends the burst after every PDU. "While PDUs are waiting" keeps it going until \
  the queue is empty.

  Queue (bytes):
  How much may wait to be sent, from 0 to 2**40 - 1 bytes. A PDU that does not fit is dropped, and \
  the port dropped then gives the counts. One PDU of any size always fits an empty queue.

file_format: 1
