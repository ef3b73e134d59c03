id: wiretap_guess_display
label: Wiretap Guess Display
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
  default: Best guess
- id: history
  label: History
  dtype: int
  default: '200'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 1 <= history <= 10000  # the history holds 1 to 10000 texts }"

templates:
  imports: |-
    from PyQt5 import Qt
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.guess_display(${code}, ${title}, ${history})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows the data that a Decoder finds in the frames of a Transmitter or a PDU Sender, as plain \
  text, whether or not it passes its checks. This is Eve's view.

  Gibberish shows that this decoder failed, not that the text is secret. For that, see the bound \
  in a Leakage Display.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Title:
  The text above the display.

  History:
  How many texts are kept, from 1 to 10000. The oldest go first, and the caption counts them.

  GUI Hint:
  Where the display goes in the window: row, column, rows spanned, columns spanned, as in 0,1,1,2. \
  Put tabs@0: in front for the first page of a Tab Widget named tabs. If empty, it goes into the \
  window's single column.

file_format: 1
