id: wiretap_beam_transmitter
label: Wiretap Beam Transmitter
category: '[Wiretap]/Radio'
flags: [python, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
- id: signal_share
  label: Signal share
  dtype: real
  default: '0.1'
- id: max_age
  label: Age of gains (s)
  dtype: real
  default: '2'
- id: repair
  label: Share of repair frames
  dtype: raw
  default: None
  hide: part
- id: continuous
  label: Between bursts
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Nothing, Zeros]
  hide: part
- id: max_queue_bytes
  label: Queue (bytes)
  dtype: int
  default: 2**24
  hide: part

inputs:
- id: pdus
  domain: message
- id: gains
  domain: message
- id: async_msgs
  domain: message
  optional: true

outputs:
- label: antenna
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- id: dropped
  domain: message
  optional: true
- id: status
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ 2 <= antennas <= 8  # there are 2 to 8 antennas }"
- "${ 0 <= signal_share <= 0.5 and signal_share > 0  # the signal share is above 0 and at most 0.5 }"
- "${ 0.001 <= max_age <= 3600  # gains are good for 0.001 to 3600 seconds }"
- "${ repair is None or 0 <= repair <= 1  # the share of repair frames is from 0 to 1 }"
- "${ 0 <= max_queue_bytes <= 2**40 - 1  # the queue holds 0 to 2**40 - 1 bytes }"

templates:
  imports: from gnuradio import wiretap
  make: >-
    wiretap.beam_transmitter(${code}, ${sps}, ${antennas}, ${signal_share}, max_age=${max_age},
    repair=${repair}, continuous=${continuous}, max_queue_bytes=${max_queue_bytes})

documentation: |-
  Alice with several antennas: she beams each PDU at Bob, and fills every other direction with \
  noise. While a PDU waits she sounds the antennas, and sends no data until the port "gains" has \
  the answer from the port "gains" of Bob's Wiretap Receiver. That way back must be authentic: \
  whoever can forge the gains gets the beam. So does whoever repeats the sounding to Bob, which \
  no authentication cures.

  The status has the outage for an Eve who keeps still: a model figure, not measured. On \
  hardware, her SNR must be below 40 dB and the radio's I/Q image rejection. Connect a USRP sink's \
  "async_msgs" to the port of that name, so that an underflow withdraws it. An Eve with as many \
  antennas as Alice, or near Bob, or in line with him, defeats the noise.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code. Take \
  one for a flat channel, such as secret-64qam.

  Samples per symbol:
  A whole number from 2 to 16, the same at both ends. The noise fills the sampled band, so the \
  outage grows with this: keep it at 2.

  Antennas:
  How many channels the radio sends on, from 2 to 8. They must share one oscillator and one clock.

  Signal share:
  The signal's share of the power, above 0 and at most 0.5; the rest is noise. Take the least that \
  gives Bob his SNR.

  Age of gains (s):
  For how long after their sounding gains may be used, from 0.001 to 3600 seconds. It must cover \
  the radio's queue and the way back. The outages of all soundings add up.

  Share of repair frames:
  Repair frames for each frame of data, from 0 to 1, rounded up in each group of packets. None \
  adds what it takes to survive the loss of 5 % of the frames, 999 times in 1000.

  Between bursts:
  With "Nothing", bursts are tagged tx_sob and tx_eob. With "Zeros" the stream never pauses, which \
  keeps the channels of a radio in step; a radio or a Throttle must then set the pace.

  Queue (bytes):
  How much may wait to be sent, as while there are no gains, from 0 to 2**40 - 1 bytes. A PDU that \
  does not fit is dropped, and the port dropped then gives the counts.

file_format: 1
