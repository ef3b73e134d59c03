id: wiretap_antenna_channel
label: Wiretap Antenna Channel
category: '[Wiretap]/Channel Models'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: snr_bob
  label: Bob's SNR (dB)
  dtype: real
  default: '13'
- id: snr_eve
  label: Eve's SNR (dB)
  dtype: real
  default: '30'
- id: antennas
  label: Alice's antennas
  dtype: int
  default: '2'
- id: signal_share
  label: Signal share
  dtype: real
  default: '0.5'
  hide: ${ 'none' if antennas > 1 else 'all' }
- id: eve_antennas
  label: Eve's antennas
  dtype: int
  default: '1'
- id: coherence
  label: Coherence (symbols)
  dtype: int
  default: '1'
- id: seed
  label: Seed
  dtype: raw
  default: None
  hide: ${ 'part' if seed is None else 'none' }

inputs:
- label: sent
  domain: stream
  dtype: complex
  vlen: ${ antennas }
- label: gains
  domain: stream
  dtype: complex
  vlen: ${ antennas }
- id: snr_bob
  domain: message
  optional: true
- id: snr_eve
  domain: message
  optional: true

outputs:
- label: Bob y
  domain: stream
  dtype: complex
- label: Eve z
  domain: stream
  dtype: complex
- label: Bob h
  domain: stream
  dtype: complex
- label: Eve h
  domain: stream
  dtype: complex

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ -200 <= snr_bob <= 200  # an SNR is from -200 to 200 dB }"
- "${ -200 <= snr_eve <= 200 or (snr_eve == float('inf') and antennas > 1)  # an SNR is from -200 to 200 dB; Eve's may be infinite if Alice has several antennas }"
- "${ 1 <= antennas <= 8  # Alice has 1 to 8 antennas }"
- "${ antennas == 1 or (0 <= signal_share <= 1 and signal_share not in (0, 1))  # the signal share lies between 0 and 1 }"
- "${ 1 <= eve_antennas <= 64  # Eve has 1 to 64 antennas }"
- "${ 1 <= coherence <= 2**30  # a fade lasts at least one symbol }"
- "${ seed is None or (isinstance(seed, int) and 0 <= seed < 2**64)  # a seed is None, or a whole number from 0 }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.antenna_channel(${code}, ${snr_bob}, ${snr_eve},
        wiretap.Channel('rayleigh', ${coherence}, ${antennas},
            ${signal_share} if ${antennas} > 1 else None, ${eve_antennas}), seed=${seed})
  callbacks:
  - set_snr_bob(${snr_bob})
  - set_snr_eve(${snr_eve})

documentation: |-
  Carries what Alice's antennas send to Bob, through the gains at its input, and to Eve, through \
  Rayleigh gains of her own. Eve combines her antennas for the highest ratio of signal to noise.

  Put it behind a Precoder, and give both the gains of one Gain Source. An output that you do not \
  need goes into a Null Sink.

  Connect each h to that receiver's decoder. Give Bob's decoder his SNR, and Eve's decoder 0 dB: \
  her z is scaled to that, and her h holds the rest.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Bob's SNR (dB):
  That of all Alice's power through one path of unit gain, from -200 to 200 dB. It can change \
  while the flowgraph runs.

  Eve's SNR (dB):
  The same for each of Eve's antennas, from -200 to 200 dB, or float('inf') for no noise at all if \
  Alice has more than 1 antenna. It can change while the flowgraph runs.

  Alice's antennas:
  The length of the input vectors, from 1 to 8. With 1 there is no Precoder, and the symbols come \
  straight from the Mapper.

  Signal share:
  The Precoder's share of the power in the signal, above 0 and below 1.

  Eve's antennas:
  How many she combines, from 1 to 64. With as many as Alice, she cancels the artificial noise.

  Coherence (symbols):
  How long each of Eve's fades lasts, from 1 to 2**30 symbols. The Gain Source sets that of Bob's.

  Seed:
  None for fresh noise and fades in every run, or a whole number from 0 to 2**64 - 1 that makes \
  them repeatable. The Precoder's noise never repeats.

file_format: 1
