id: wiretap_leakage_sink
label: Wiretap Leakage Sink
category: '[Wiretap]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: "'8ask-awgn'"
  hide: part
- id: snr_db
  label: Eve's SNR (dB)
  dtype: real
  default: '9'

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
- "${ wiretap._catalogue.is_code(code)  # give a Wiretap Code variable, or a preset's name or a code file in quotes }"
- "${ -200 <= snr_db <= 200  # an SNR is from -200 to 200 dB }"

templates:
  imports: from gnuradio import wiretap
  make: wiretap.leakage_sink(${code}, ${snr_db})
  callbacks:
  - set_snr_db(${snr_db})

documentation: |-
  Measures what Eve learns, as fractions of the message: the paper's estimate, which is no bound,
  and a lower and an upper bound. They hold only while the messages are uniformly random.

  Give it Eve's true SNR, and under fading connect h. Otherwise its figures are void, and it warns.

  For a code in semantic mode it reports the bound delta instead.

file_format: 1
