id: wiretap_channel_splitter
label: Wiretap Channel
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
  default: '9'
- id: channel
  label: Channel
  dtype: enum
  default: awgn
  options: [awgn, rayleigh, rician]
  option_labels: [AWGN, Rayleigh fading, Rician fading]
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
- id: seed
  label: Seed
  dtype: raw
  default: None
  hide: ${ 'part' if seed is None else 'none' }

inputs:
- label: x
  domain: stream
  dtype: complex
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
  hide: ${ channel == 'awgn' }
- label: Eve h
  domain: stream
  dtype: complex
  hide: ${ channel == 'awgn' }

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ -200 <= snr_bob <= 200  # an SNR is from -200 to 200 dB }"
- "${ -200 <= snr_eve <= 200  # an SNR is from -200 to 200 dB }"
- "${ 1 <= coherence <= 2**30  # a fade lasts at least one symbol }"
- "${ 0 <= k_factor <= 1e6  # a K factor is a ratio from 0 to 1e6 }"
- "${ seed is None or (isinstance(seed, int) and 0 <= seed < 2**64)  # a seed is None, or a whole number from 0 }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.channel_splitter(${code}, ${snr_bob}, ${snr_eve},
    % if channel == 'rician':
        wiretap.Channel('rician', ${coherence}, k_factor=${k_factor}), seed=${seed})
    % elif channel == 'rayleigh':
        wiretap.Channel('rayleigh', ${coherence}), seed=${seed})
    % else:
        '${channel}', seed=${seed})
    % endif
  callbacks:
  - set_snr_bob(${snr_bob})
  - set_snr_eve(${snr_eve})

documentation: |-
  Sends the symbols through two independent channels with Gaussian noise.

  Under fading, connect each h to that receiver's decoder. The SNR counts the noise in the \
  dimensions that the signal uses, so for ASK it is 3 dB above Es/N0.

  Put it between a Mapper and the Decoders, and give each Decoder the same SNR as here. An output \
  that you do not need goes into a Null Sink. Behind a Transmitter or a Framer, use Wiretap Air \
  instead.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Bob's SNR (dB):
  The mean SNR of Bob's output y, from -200 to 200 dB. It can change while the flowgraph runs.

  Eve's SNR (dB):
  The mean SNR of Eve's output z, from -200 to 200 dB. It can change while the flowgraph runs.

  Channel:
  AWGN only adds noise. Rayleigh fading first multiplies the symbols by random gains of mean power \
  1, which come out at Bob h and Eve h. Rician fading adds a line of sight to those gains.

  Coherence (symbols):
  How long each fade lasts, from 1 to 2**30 symbols; 1 gives every symbol a gain of its own. It \
  applies only under fading.

  K factor:
  Under Rician fading, the power of the line of sight over that of the scattered paths: a ratio \
  from 0 to 1e6, not dB. 0 is Rayleigh fading.

  Seed:
  None for fresh noise in every run, or a whole number from 0 to 2**64 - 1 that makes the run \
  repeatable.

file_format: 1
