id: wiretap_key_transmitter
label: Wiretap Key Transmitter
category: '[Wiretap]/Radio'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: snr_eve
  label: Eve's limit (dB)
  dtype: real
- id: sps
  label: Samples per symbol
  dtype: int
  default: '2'
- id: length
  label: Length (bytes)
  dtype: raw
  default: '32'
- id: persists
  label: With no key
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Give up, Keep trying]
- id: password_file
  label: Password file
  dtype: file_open
  default: ''
  hide: ${ 'none' if password_file else 'part' }
- id: password
  label: Password
  dtype: raw
  default: None
  hide: part
- id: secrecy_bits
  label: Secrecy bits
  dtype: real
  default: '128'
  hide: part

inputs:
- id: public_in
  domain: message

outputs:
- label: samples
  domain: stream
  dtype: complex
- id: public_out
  domain: message
- id: key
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
- |-
  ${ not wiretap._companion.is_code(code) or bool(wiretap._companion.as_code(code).hash)
  # key agreement needs a secret code, such as secret-64qam }
- "${ -200 <= snr_eve <= 200  # give Eve's highest SNR at full power, from -200 to 200 dB }"
- "${ 2 <= sps <= 16  # a symbol has 2 to 16 samples }"
- "${ length is None or 1 <= length <= 2**24  # a key has 1 to 2**24 bytes; None is endless }"
- "${ password is None or not password_file  # give a password or its file, not both }"
- "${ 1 <= secrecy_bits <= 256  # there are 1 to 256 secrecy bits }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.key_transmitter(${code}, ${snr_eve}, ${sps}, ${length}, persists=${persists},
        password=${password}, password_file=${password_file}, secrecy_bits=${secrecy_bits})

documentation: |-
  Alice in a key agreement. She sends random frames, at the power that gives the most key. Connect \
  the samples to a USRP sink that has no length tag, or through a Throttle to a Wiretap Air.

  Connect "public_out" and "public_in" to those of a Wiretap Key Receiver, crosswise. Between two \
  computers, connect both to a Socket PDU of the type TCP Client, and start Bob first. \
  Its MTU must be 1024 or more. Stop Alice first, as a TCP Client aborts when its server closes.

  The port "key" gives the key as a PDU. The port "status" gives the power, Bob's SNR, Eve's limit \
  at that power, the key rate, and why a run failed. Connect it to a Wiretap Report Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. Both ends need the same secret code.

  Eve's limit (dB):
  The most that Eve's SNR can be at Alice's full power, from -200 to 200 dB. It has no default, \
  because the key's secrecy rests on it.

  Samples per symbol:
  A whole number from 2 to 16. The symbol rate is the sample rate divided by this.

  Length (bytes):
  The bytes of key, from 1 to 2**24. With None the run has no end, and each round's key comes as a \
  PDU of its own.

  With no key:
  What Alice does when no power gives key. Give up ends the run, and says by how much Bob falls \
  short. Keep trying waits for a better path.

  Password file:
  A file that holds the password, which both ends must know. If this is empty and Password is \
  None, the password comes from the environment variable GR_WIRETAP_PASSWORD.

  Password:
  An expression that gives the password as text. What you type here is saved in the flowgraph and \
  in its script, so prefer the file or the environment.

  Secrecy bits:
  From 1 to 256, and the same at both ends. With 128, δ is at most 2**-128 for the whole run.

file_format: 1
