id: wiretap_role_map
label: Wiretap Position Map
category: '[Wiretap]/Displays'
flags: [python, need_qt_gui]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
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
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }

templates:
  imports: |-
    from PyQt5 import Qt
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.role_map(${code}, ${title})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows which positions are frozen, and which carry message, random and shaping bits. Each level \
  is a band, decoded from left to right.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Title:
  The text above the display.

  GUI Hint:
  Where the display goes in the window: row, column, rows spanned, columns spanned, as in 0,1,1,2. \
  Put tabs@0: in front for the first page of a Tab Widget named tabs. If empty, it goes into the \
  window's single column.

file_format: 1
