id: wiretap_file_sender
label: Wiretap File Sender
category: '[Wiretap]/Files and PDUs'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: path
  label: File
  dtype: file_open
  default: ''
- id: repair
  label: Share of repair frames
  dtype: raw
  default: None
  hide: part
- id: repeat
  label: Passes (0 for ever)
  dtype: int
  default: '1'
  hide: part

outputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ path != ''  # choose the file to send }"
- "${ repair is None or 0 <= repair <= 1  # the share of repair frames is from 0 to 1 }"
- "${ 0 <= repeat <= 10**9  # the number of passes is not negative }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.file_sender(${code}, ${path}, ${repair}, ${repeat})

documentation: |-
  Cuts a file into frames for the encoder. A receiver fills the gaps of one pass from the next, \
  but each pass also adds to what Eve can learn.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  File:
  The file to send. Only its content travels, not its name.

  Share of repair frames:
  Repair frames for each frame of data, from 0 to 1, rounded up in each group of packets. None \
  adds what it takes to survive the loss of 5 % of the frames, 999 times in 1000.

  Passes (0 for ever):
  How many times the file is sent, from 0 to 10**9. With 0 it is sent until the flowgraph stops.

file_format: 1
