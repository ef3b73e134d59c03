id: wiretap_leakage_display
label: Wiretap Leakage Display
category: '[Wiretap]/Displays'
flags: [python, need_qt_gui]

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
  default: awgn
  options: [awgn, rayleigh, rician, linear]
  option_labels: [AWGN, Rayleigh fading, Rician fading, Any linear channel]
  hide: part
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
- id: title
  label: Title
  dtype: string
  default: What Eve learns
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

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
  imports: |-
    from PyQt5 import Qt
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.leakage_display(${code}, ${snr_db},
    % if channel == 'rician':
        wiretap.Channel('rician', ${coherence}, k_factor=${k_factor}), ${title})
    % elif channel == 'rayleigh':
        wiretap.Channel('rayleigh', ${coherence}, ${antennas},
            ${signal_share} if ${antennas} > 1 else None, ${eve_antennas}), ${title})
    % else:
        '${channel}', ${title})
    % endif
    ${ gui_hint() % ('self.' + id + '.qwidget()') }
  callbacks:
  - set_snr_db(${snr_db})

documentation: |-
  Draws the leakage of a random message against Eve's SNR: the estimate, the band between its \
  bounds, and a marker for now. For a secret code it draws the bound delta.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Eve's SNR (dB):
  Where the marker stands, from -200 to 200 dB, or float('inf') if Alice has more than 1 antenna. \
  It can change while the flowgraph runs.

  Channel:
  Eve's channel: AWGN, Rayleigh fading, or Rician fading, which has a line of sight. Any linear \
  channel covers all echoes and antennas, and needs a secret code.

  Coherence (symbols):
  How long each of Eve's fades lasts, from 1 to 2**30 symbols. From one frame up, a secret code \
  gives an outage probability.

  K factor:
  Under Rician fading, the power of the line of sight over that of the scattered paths: a ratio \
  from 0 to 1e6, not dB. 0 is Rayleigh fading.

  Alice's antennas:
  Under Rayleigh fading, from 1 to 8, as in the Antenna Channel.

  Signal share:
  With several antennas, the Precoder's share of the power in the signal, above 0 and below 1.

  Eve's antennas:
  Under Rayleigh fading, how many she combines, from 1 to 64.

  Title:
  The text above the display.

  GUI Hint:
  Where the display goes in the window: row, column, rows spanned, columns spanned, as in 0,1,1,2. \
  Put tabs@0: in front for the first page of a Tab Widget named tabs. If empty, it goes into the \
  window's single column.

file_format: 1
