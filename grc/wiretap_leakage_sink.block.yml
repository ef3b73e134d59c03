id: wiretap_leakage_sink
label: Wiretap Leakage Sink
category: '[Wiretap]/Measurement'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: snr_db
  label: Eve's SNR (dB)
  dtype: real
  default: '9'
- id: channel
  label: Channel
  dtype: enum
  default: auto
  options: [auto, awgn, rayleigh, rician, linear]
  option_labels: [From the gains, AWGN, Rayleigh fading, Rician fading, Any linear channel]
- id: coherence
  label: Coherence (symbols)
  dtype: int
  default: '1'
  hide: ${ 'none' if channel in ('rayleigh', 'rician') else 'all' }
- id: k_factor
  label: K factor
  dtype: real
  default: '10'
  hide: ${ 'none' if channel == 'rician' else 'all' }
- id: antennas
  label: Alice's antennas
  dtype: int
  default: '1'
  hide: ${ ('none' if antennas > 1 else 'part') if channel == 'rayleigh' else 'all' }
- id: signal_share
  label: Signal share
  dtype: real
  default: '0.5'
  hide: ${ 'none' if channel == 'rayleigh' and antennas > 1 else 'all' }
- id: eve_antennas
  label: Eve's antennas
  dtype: int
  default: '1'
  hide: ${ ('none' if eve_antennas > 1 else 'part') if channel == 'rayleigh' else 'all' }

inputs:
- label: labels
  domain: stream
  dtype: byte
- label: z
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
- id: leakage
  domain: message
  optional: true

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ -200 <= snr_db <= 200 or (snr_db == float('inf') and channel == 'rayleigh' and antennas > 1)  # an SNR is from -200 to 200 dB; Eve's may be infinite if Alice has several antennas }"
- "${ 1 <= coherence <= 2**30  # a fade lasts at least one symbol }"
- "${ 0 <= k_factor <= 1e6  # a K factor is a ratio from 0 to 1e6 }"
- "${ 1 <= antennas <= 8  # Alice has 1 to 8 antennas }"
- "${ antennas == 1 or (0 <= signal_share <= 1 and signal_share not in (0, 1))  # the signal share lies between 0 and 1 }"
- "${ 1 <= eve_antennas <= 64  # Eve has 1 to 64 antennas }"
- "${ channel != 'linear' or wiretap._companion.as_code(code).hash  # only a secret code has a bound for any linear channel }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.leakage_sink(${code}, ${snr_db},
    % if channel == 'auto':
        None)
    % elif channel == 'rician':
        wiretap.Channel('rician', ${coherence}, k_factor=${k_factor}))
    % elif channel == 'rayleigh':
        wiretap.Channel('rayleigh', ${coherence}, ${antennas},
            ${signal_share} if ${antennas} > 1 else None, ${eve_antennas}))
    % else:
        '${channel}')
    % endif
  callbacks:
  - set_snr_db(${snr_db})

documentation: |-
  Measures what Eve learns, as fractions of the message: the paper's estimate, which is no bound, \
  and a lower and an upper bound. They hold only while the messages are uniformly random.

  Give it Eve's true SNR, and under fading connect h. Otherwise its figures are void, and it \
  warns.

  Connect the Encoder's output to labels, and the Channel's Eve z to z. To see the figures, \
  connect the port leakage to a Report Display.

  For a secret code it reports the bound delta instead, and only while the gains follow \
  the channel.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Eve's SNR (dB):
  The true SNR of her samples z, from -200 to 200 dB; under fading, the mean SNR. It can change \
  while the flowgraph runs, and the count then starts again where the samples show the change. If \
  Alice has more than 1 antenna, it may be float('inf').

  Channel:
  From the gains takes gains of one for AWGN, and others for the fading that the code was designed \
  for. Or state AWGN, Rayleigh fading or Rician fading. Any linear channel gives the bound that \
  also holds with echoes and several antennas, and needs a secret code.

  Coherence (symbols):
  How long each of Eve's fades lasts, from 1 to 2**30 symbols. From one frame up, a secret code \
  gives an outage probability.

  K factor:
  Under Rician fading, the power of the line of sight over that of the scattered paths: a ratio \
  from 0 to 1e6, not dB. 0 is Rayleigh fading.

  Alice's antennas:
  Under Rayleigh fading, from 1 to 8, as in the Antenna Channel. With several at either end, take \
  z and h from that block, and leave the SNR as it is while the flowgraph runs.

  Signal share:
  With several antennas, the Precoder's share of the power in the signal, above 0 and below 1.

  Eve's antennas:
  Under Rayleigh fading, how many she combines, from 1 to 64.

file_format: 1
