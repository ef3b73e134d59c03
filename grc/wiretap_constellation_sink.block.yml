id: wiretap_constellation_sink
label: Wiretap Constellation Display
category: '[Wiretap]'
flags: [python, need_qt_gui]

parameters:
- id: code
  label: Code
  dtype: raw
  default: "'8ask-awgn'"
  hide: part
- id: title
  label: Title
  dtype: string
  default: Received
- id: fading
  label: Fading
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: y
  domain: stream
  dtype: complex
- label: h
  domain: stream
  dtype: complex
  hide: ${ not fading }

asserts:
- "${ wiretap._catalogue.is_code(code)  # give a Wiretap Code variable, or a preset's name or a code file in quotes }"

templates:
  imports: |-
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.constellation_sink(${code}, ${title}, ${fading})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows received samples over the code's points. Under fading it divides them by their gains.

file_format: 1
