id: wiretap_synchroniser
label: Wiretap Synchroniser
category: '[Wiretap]/Radio'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'

inputs:
- label: samples
  domain: stream
  dtype: complex
- id: poll
  domain: message
  optional: true

outputs:
- label: y
  domain: stream
  dtype: complex
- id: status
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.synchroniser(${code}, ${sps})

documentation: |-
  Finds frames, corrects frequency, timing, phase, gain and a short echo, and tags each frame with \
  its SNR for the decoder.

  Its SNRs count its own losses as noise, so they set no limit on Eve. The Wiretap Receiver does.

  Any message on the port poll makes it publish its status.

  It covers frequency offsets of up to 6 % of the symbol rate.

  A Decoder comes next, with its SNR from "Tags, or an estimate".

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  A whole number from 2 to 16, the same at both ends. The symbol rate is the sample rate divided \
  by this.

file_format: 1
