id: wiretap_pdu_receiver
label: Wiretap PDU Receiver
category: '[Wiretap]/Files and PDUs'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: max_bytes
  label: Largest PDU (bytes)
  dtype: int
  default: 2**24
  hide: part
- id: idle_seconds
  label: Report a loss after (s)
  dtype: real
  default: '5'
  hide: part
- id: max_transfers
  label: Unfinished transfers
  dtype: int
  default: '64'
  hide: part
- id: max_waiting_bytes
  label: Waiting packets (bytes)
  dtype: int
  default: 2**25
  hide: part

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- id: pdus
  domain: message
  optional: true
- id: lost
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 0 <= max_bytes <= 2**40 - 1  # a transfer has fewer than 2**40 bytes }"
- "${ 0 <= idle_seconds <= 10**9  # the time is from 0 to 10**9 seconds }"
- "${ 1 <= max_transfers <= 2**16  # 1 to 2**16 transfers may be unfinished }"
- "${ 0 <= max_waiting_bytes <= 2**40 - 1  # 0 to 2**40 - 1 bytes may wait }"

templates:
  imports: from gnuradio import wiretap
  make: >-
    wiretap.pdu_receiver(${code}, ${max_bytes}, idle_seconds=${idle_seconds},
    max_transfers=${max_transfers}, max_waiting_bytes=${max_waiting_bytes})

documentation: |-
  Puts decoded frames together again. A PDU comes out exact, or the port lost says which of its \
  bytes are missing. A PDU's metadata has its SNR, frequency offset and frame counts.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Largest PDU (bytes):
  The longest PDU that is accepted, from 0 to 2**40 - 1 bytes. A PDU is put together in memory, so \
  this limits what one can take.

  Report a loss after (s):
  A transfer that gets no frame for so many seconds, up to 10**9, is reported once on the port \
  lost. Later frames may still complete it. With 0, it is reported only when it is dropped, or the \
  input ends.

  Unfinished transfers:
  How many are kept at once, from 1 to 2**16. Beyond that, one that has stalled is dropped, or \
  else the one with the fewest packets.

  Waiting packets (bytes):
  The memory for packets whose group is not yet whole, from 0 to 2**40 - 1 bytes. Beyond that, the \
  oldest are dropped. There is always room for two groups.

file_format: 1
