id: wiretap_encoder
label: Wiretap Encoder
category: '[Wiretap]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: seed
  label: Seed
  dtype: raw
  default: None
  hide: ${ 'part' if seed is None else 'none' }

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: labels
  domain: stream
  dtype: byte

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ seed is None or (isinstance(seed, int) and 0 <= seed < 2**64)  # a seed is None, or a whole number from 0 }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.encoder(${code}, seed=${seed})

documentation: |-
  Takes K message bits, one per byte. Adds the CRC, fresh secret random bits, and the frozen and \
  shaping bits. Gives the n labels of a frame.

  Feed it from a PDU Sender, a File Sender, a Picture Source, or a Random Source of bytes with \
  minimum 0 and maximum 2. Whole bytes need Unpack K Bits first, with K = 8. A Mapper comes next.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Seed:
  Leave it at None for a radio: the secret bits are then fresh. A whole number from 0 to 2**64 - 1 \
  makes a simulation repeatable, and gives up all secrecy.

file_format: 1
