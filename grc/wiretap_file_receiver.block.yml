id: wiretap_file_receiver
label: Wiretap File Receiver
category: '[Wiretap]/Files and PDUs'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: path
  label: File
  dtype: file_save
  default: received.bin
- id: count
  label: Files (0 for no end)
  dtype: int
  default: '0'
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
- id: lost
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ path != ''  # choose where to save the file }"
- "${ 0 <= count <= 10**9  # the number of files is not negative }"
- "${ 0 <= idle_seconds <= 10**9  # the time is from 0 to 10**9 seconds }"
- "${ 1 <= max_transfers <= 2**16  # 1 to 2**16 transfers may be unfinished }"
- "${ 0 <= max_waiting_bytes <= 2**40 - 1  # 0 to 2**40 - 1 bytes may wait }"

templates:
  imports: from gnuradio import wiretap
  make: >-
    wiretap.file_receiver(${code}, ${path}, ${count}, idle_seconds=${idle_seconds},
    max_transfers=${max_transfers}, max_waiting_bytes=${max_waiting_bytes})

documentation: |-
  Writes a file that appears under its name only when it is whole and checked. Later files get .2, \
  .3 and so on after the name.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  File:
  Where to save the first file. Its folder must exist, and be writable.

  Files (0 for no end):
  The block ends after this many whole files, from 0 to 10**9. With 0 it never ends.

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
