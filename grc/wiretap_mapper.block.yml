id: wiretap_mapper
label: Wiretap Mapper
category: '[Wiretap]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0

inputs:
- label: labels
  domain: stream
  dtype: byte

outputs:
- label: x
  domain: stream
  dtype: complex

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }

templates:
  imports: from gnuradio import wiretap
  make: wiretap.mapper(${code})

documentation: |-
  Turns the labels of a frame into its N symbols, at a mean power of 1.

  Put it behind an Encoder. A Wiretap Channel comes next, or a Framer for a radio or Wiretap Air.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

file_format: 1
