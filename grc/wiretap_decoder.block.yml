id: wiretap_decoder
label: Wiretap Decoder
category: '[Wiretap]/Coding'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: estimate
  label: SNR from
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [This block, "Tags, or an estimate"]
  hide: part
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '13'
  hide: ${ 'all' if estimate else 'none' }
- id: list_size
  label: List size
  dtype: raw
  default: None
  hide: part
- id: list_budget
  label: List budget
  dtype: real
  default: '128'
  hide: part
- id: adaptive
  label: Run the list
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: [Always, Only when needed]
  hide: part
- id: exact
  label: Check-node rule
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Min-sum (fast), Exact]
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex
  optional: true
- id: snr_db
  domain: message
  optional: true

outputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ -200 <= snr_db <= 200  # an SNR is from -200 to 200 dB }"
- |-
  ${ wiretap._companion.takes_list(code, list_size)
  # a list holds 1 to 1024 paths, and at most 2**24 over the amplitudes in a frame;
  # None is the code's own }
- "${ 0 <= list_budget <= 10**9 or list_budget == float('inf')  # a budget is 0 to 10**9, or infinite }"
- "${ 1 <= threads <= 256  # there are 1 to 256 threads }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.decoder(
        ${code}, None if ${estimate} else ${snr_db}, ${list_size}, ${adaptive}, ${exact}, ${threads},
        list_budget=${list_budget})
  callbacks:
  - set_snr_db(None if ${estimate} else ${snr_db})

documentation: |-
  Takes N samples, and under fading their gains h. Gives K message bits, one per byte.

  Each frame's first bit is tagged with its number (frame) and its CRC result (crc_ok). An snr_db \
  tag or message sets the SNR; the synchroniser sends such tags.

  Leave h unconnected without fading. The bits go to a BER Sink, a PDU Receiver, a File Receiver \
  or a display. The SNR that a preset needs is printed by gr_wiretap inspect.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  SNR from:
  With "This block", the field SNR (dB) gives it. With "Tags, or an estimate", snr_db tags give \
  it, as from a synchroniser; without them each frame's SNR is estimated from its samples.

  SNR (dB):
  The SNR that the decoder assumes for y, from -200 to 200 dB; under fading, the mean SNR. It can \
  change while the flowgraph runs.

  List size:
  The most paths that the decoder keeps, from 1 to 1024. None is the list that the presets were \
  verified with: 1024 for those that end in l1024, and 16 for the others. A code file that was \
  designed for more than 32 also gets its own. A longer list loses fewer frames, and takes longer.

  List budget:
  Limits the time for lists above 32, so that noise and Eve's frames do not stall the flowgraph. A \
  frame that passes earns so many paths, up to 10**9, and one that fails a sixteenth. A long list \
  costs its length. A frame that is denied one is tagged list_denied. With 0 no long list \
  runs, and float('inf') sets no limit.

  Run the list:
  "Only when needed" first tries a single path, and runs the list if the CRC cannot vouch for it, \
  which is much faster on a good channel. "Always" runs the whole list on every frame, whatever \
  the budget.

  Check-node rule:
  How the decoder combines two log-likelihood ratios. "Min-sum (fast)" is the usual approximation. \
  "Exact" is slower, and serves as a reference.

  Threads:
  How many frames are decoded at the same time, from 1 to 256. More threads than cores gain \
  nothing.

file_format: 1
