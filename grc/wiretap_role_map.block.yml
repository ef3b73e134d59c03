id: wiretap_role_map
label: Wiretap Position Map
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
  default: What each position carries
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

asserts:
- "${ wiretap._catalogue.is_code(code)  # give a Wiretap Code variable, or a preset's name or a code file in quotes }"

templates:
  imports: |-
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.role_map(${code}, ${title})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows which positions are frozen, and which carry message, random and shaping bits. Each level
  is a band, decoded from left to right.

file_format: 1
