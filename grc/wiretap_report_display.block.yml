id: wiretap_report_display
label: Wiretap Report Display
category: '[Wiretap]/Displays'
flags: [python, need_qt_gui]

parameters:
- id: title
  label: Title
  dtype: string
  default: Report
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: in
  domain: message

templates:
  imports: |-
    from PyQt5 import Qt
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.report_display(${title})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Lists the latest figures of a BER Sink, a Leakage Sink, a Synchroniser, a Receiver, a Measure \
  Receiver, or either end of a key agreement.

  Title:
  The text above the display.

  GUI Hint:
  Where the display goes in the window: row, column, rows spanned, columns spanned, as in 0,1,1,2. \
  Put tabs@0: in front for the first page of a Tab Widget named tabs. If empty, it goes into the \
  window's single column.

file_format: 1
