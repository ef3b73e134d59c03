id: wiretap_framer
label: Wiretap Framer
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
- id: burst_frames
  label: Frames per burst (0 for no limit)
  dtype: int
  default: '1'
  hide: part

inputs:
- label: x
  domain: stream
  dtype: complex

outputs:
- label: samples
  domain: stream
  dtype: complex

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ 0 <= burst_frames <= 2**30  # the number of frames is not negative }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.framer(${code}, ${sps}, ${burst_frames})

documentation: |-
  Adds a sync word and pilots to each frame, and shapes the pulses. Bursts carry UHD's tags, \
  tx_sob and tx_eob. The level is constant, and no sample exceeds 0.9.

  Put it behind a Mapper. Wiretap Air or a radio comes next, and then a Synchroniser.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  A whole number from 2 to 16, the same at both ends. The symbol rate is the sample rate divided \
  by this.

  Frames per burst (0 for no limit):
  A burst ends after this many frames, from 0 to 2**30. With 0, only an end_of_burst tag or the \
  end of the stream ends it.

file_format: 1
