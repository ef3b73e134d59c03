id: wiretap_measure_transmitter
label: Wiretap Measure Transmitter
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
- id: power
  label: Powers (dB)
  dtype: raw
  default: "'0:-20:-1'"
- id: frames
  label: Frames in a step
  dtype: int
  default: '200'
- id: repeat
  label: Passes (0 for ever)
  dtype: int
  default: '1'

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
- "${ not isinstance(power, (int, float)) or -100 <= power <= 0  # a power is from -100 to 0 dB }"
- "${ 1 <= frames <= 10**6  # a step has 1 to 10**6 frames }"
- "${ 0 <= repeat <= 10**6  # there are up to 10**6 passes, or 0 for ever }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.measure_transmitter(${code}, ${sps}, ${power}, ${frames}, ${repeat})

documentation: |-
  Alice in a measurement: public test frames in steps of power, with a silence after each step. It \
  has no input, so it never carries data. Connect it to a USRP sink that has no length tag, or \
  through a Throttle to a Wiretap Air.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  A whole number from 2 to 16. The symbol rate is the sample rate divided by this.

  Powers (dB):
  The steps, in dB against the power of a Wiretap Transmitter, from -100 to 0. Give a number, a \
  list, or first:last:step in quotes, as in '0:-20:-1'.

  Frames in a step:
  How many test frames are sent at each power in one pass, from 1 to 10**6.

  Passes (0 for ever):
  How often all steps are sent, up to 10**6 times. With 0, the stream never ends.

file_format: 1
