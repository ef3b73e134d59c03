id: wiretap_text_display
label: Wiretap Text Display
category: '[Wiretap]/Displays'
flags: [python, need_qt_gui]

parameters:
- id: title
  label: Title
  dtype: string
  default: Text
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
- id: in
  domain: message

asserts:
- "${ 1 <= history <= 10000  # the history holds 1 to 10000 texts }"

templates:
  imports: |-
    from PyQt5 import Qt
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.text_display(${title}, ${history})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Shows strings, and PDUs of UTF-8, as plain text. Connect the port pdus of a Receiver or a PDU \
  Receiver, or a Message Edit Box.

  Markup is shown as it was typed. Bad UTF-8 and control characters become a replacement mark, \
  and a message is cut after 2000 bytes.

  Title:
  The text above the display.

  History:
  How many texts are kept, from 1 to 10000. The oldest go first, and the caption counts them.

  GUI Hint:
  Where the display goes in the window: row, column, rows spanned, columns spanned, as in 0,1,1,2. \
  Put tabs@0: in front for the first page of a Tab Widget named tabs. If empty, it goes into the \
  window's single column.

file_format: 1
