id: wiretap_receiver
label: Wiretap Receiver
category: '[Wiretap]/Radio'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: sps
  label: Samples per symbol
  dtype: real
  default: '2'
- id: search
  label: Search the band
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: max_bytes
  label: Largest PDU (bytes)
  dtype: int
  default: 2**24
  hide: part
- id: noise_reference
  label: Noise reference
  dtype: file_open
  default: ''
  hide: part
- id: window
  label: Window (frames)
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
- label: samples
  domain: stream
  dtype: complex

outputs:
- id: pdus
  domain: message
  optional: true
- id: lost
  domain: message
  optional: true
- id: status
  domain: message
  optional: true
- id: gains
  domain: message
  optional: true
- id: diagnosis
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 1.35 <= sps <= 1000  # a symbol has 1.35 to 1000 samples }"
- |-
  ${ wiretap._companion.takes_list(code, list_size)
  # a list holds 1 to 1024 paths, and at most 2**24 over the amplitudes in a frame;
  # None is the code's own }
- "${ 0 <= list_budget <= 10**9 or list_budget == float('inf')  # a budget is 0 to 10**9, or infinite }"
- "${ 1 <= threads <= 256  # there are 1 to 256 threads }"
- "${ 0 <= max_bytes <= 2**40 - 1  # a transfer has fewer than 2**40 bytes }"
- "${ 0 <= window <= 10**9  # a window has 0 to 10**9 frames }"
- "${ 0 <= idle_seconds <= 10**9  # the time is from 0 to 10**9 seconds }"
- "${ 1 <= max_transfers <= 2**16  # 1 to 2**16 transfers may be unfinished }"
- "${ 0 <= max_waiting_bytes <= 2**40 - 1  # 0 to 2**40 - 1 bytes may wait }"

templates:
  imports: from gnuradio import wiretap
  make: >-
    wiretap.receiver(${code}, ${sps}, ${list_size}, ${threads}, ${max_bytes},
    noise_reference=${noise_reference} or None, window=${window}, idle_seconds=${idle_seconds},
    max_transfers=${max_transfers}, max_waiting_bytes=${max_waiting_bytes},
    list_budget=${list_budget}, search=${search})

documentation: |-
  All of Bob in one block: synchroniser, decoder and PDU receiver.

  The status has the SNR, the frequency offset and the frame counts. It says how many dB Alice \
  can turn down, and what the strongest frame would give Eve if all but the noise floor were \
  signal. Where no such figure holds, it gives the reason. Connect the radio directly, with its \
  automatic gain off.

  The port "gains" answers each sounding of a Wiretap Beam Transmitter. After a sounding there is \
  no figure for Eve.

  The port "diagnosis" says why nothing arrives, and what to change, whenever the cause changes. \
  Connect it to a Wiretap Text Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Samples per symbol:
  The sample rate here over the sender's symbol rate, from 1.35 to 1000. It need not be whole.

  Search the band:
  With Yes, the block finds the signal anywhere in the band, with I and Q either way round, and at \
  a symbol rate that is up to 1 % off. With No, the carrier must be within 6 % of the symbol rate.

  List size:
  The most paths that the decoder keeps, from 1 to 1024. None is the list that the presets were \
  verified with: 1024 for those that end in l1024, and 16 for the others. A code file that was \
  designed for more than 32 also gets its own. A longer list loses fewer frames, and takes longer.

  List budget:
  Limits the time for lists above 32, so that noise and Eve's frames do not stall the flowgraph. A \
  frame that passes earns so many paths, up to 10**9, and one that fails a sixteenth. A long list \
  costs its length. The status counts the frames that were denied one. With 0 no long list \
  runs, and float('inf') sets no limit.

  Threads:
  How many frames are decoded at the same time, from 1 to 256. More threads than cores gain \
  nothing.

  Largest PDU (bytes):
  The longest PDU that is accepted, from 0 to 2**40 - 1 bytes. A PDU is put together in memory, so \
  this limits what one can take.

  Noise reference:
  A file of complex samples from a File Sink, taken at the same gain and rate with the input \
  terminated. Without one, Eve's figure is conditional on the floor being noise.

  Window (frames):
  The SNRs, the surplus and Eve's figure cover at least so many frames, from 0 to 10**9, and at \
  most twice that. With 0, they cover everything since the start, or since reset() was called.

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
