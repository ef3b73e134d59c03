id: wiretap_key_receiver
label: Wiretap Key Receiver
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
- label: samples
  domain: stream
  dtype: complex
- id: public_in
  domain: message

outputs:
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
- "${ 1.35 <= sps <= 1000  # a symbol has 1.35 to 1000 samples }"
- "${ password is None or not password_file  # give a password or its file, not both }"
- "${ 1 <= secrecy_bits <= 256  # there are 1 to 256 secrecy bits }"

templates:
  imports: from gnuradio import wiretap
  make: |-
    wiretap.key_receiver(${code}, ${sps},
        password=${password}, password_file=${password_file}, secrecy_bits=${secrecy_bits})

documentation: |-
  Bob in a key agreement. He finds the signal anywhere in the band, and takes the length of key \
  that Alice offers. Connect the radio directly, with its automatic gain off.

  Connect "public_out" and "public_in" to those of a Wiretap Key Transmitter, crosswise. Between \
  two computers, connect both to a Socket PDU of the type TCP Server, and start Bob first. \
  Its MTU must be 1024 or more. Stop Alice first, as a TCP Client aborts when its server closes.

  The port "key" gives the key as a PDU. The port "status" gives Bob's SNR, the frames that he \
  got, and why a run failed. Connect it to a Wiretap Report Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. Both ends need the same secret code.

  Samples per symbol:
  The sample rate here over the sender's symbol rate, from 1.35 to 1000. It need not be whole.

  Password file:
  A file that holds the password, which both ends must know. If this is empty and Password is \
  None, the password comes from the environment variable GR_WIRETAP_PASSWORD.

  Password:
  An expression that gives the password as text. What you type here is saved in the flowgraph and \
  in its script, so prefer the file or the environment.

  Secrecy bits:
  From 1 to 256, and the same at both ends. With 128, δ is at most 2**-128 for the whole run.

file_format: 1
