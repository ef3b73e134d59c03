id: wiretap_histogram_sink
label: Wiretap Histogram Display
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
  default: Amplitudes sent
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: labels
  domain: stream
  dtype: byte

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
    displays.histogram_sink(${code}, ${title})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows how often the encoder uses each amplitude, against the shaping target.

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
