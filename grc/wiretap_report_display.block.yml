id: wiretap_report_display
label: Wiretap Report Display
category: '[Wiretap]'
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
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: |-
    displays.report_display(${title})
    ${ gui_hint() % ('self.' + id + '.qwidget()') }

documentation: |-
  Lists the latest figures of a BER Sink, a Leakage Sink, a Synchroniser or a Receiver.

file_format: 1
