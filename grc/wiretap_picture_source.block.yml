id: wiretap_picture_source
label: Wiretap Picture Source
category: '[Wiretap]/Displays'
flags: [python, need_qt_gui, throttle]

parameters:
- id: code
  label: Code
  dtype: raw
  default: variable_wiretap_code_0
- id: path
  label: Image
  dtype: file_open
  default: ''
  hide: part
- id: text
  label: Or a text
  dtype: string
  default: ''
  hide: part
- id: frames_per_second
  label: Frames per second
  dtype: real
  default: '300'
  hide: part

outputs:
- label: bits
  domain: stream
  dtype: byte

asserts:
- |-
  ${ wiretap._companion.is_code(code)
  # add a Wiretap Code block, and put its ID into the field Code;
  # or put a preset's name or a code file there, in quotes }
- "${ 1 <= frames_per_second <= 1e6  # the rate is from 1 to a million frames per second }"

templates:
  imports: |-
    from gnuradio import wiretap
    from gnuradio.wiretap import displays
  make: displays.picture_source(${code}, ${path}, ${text}, ${frames_per_second})
  callbacks:
  - set_picture(${path}, ${text})

documentation: |-
  Sends a picture of 160 by 120 pixels again and again, as bare message bits: the text, or else \
  the image, or else a built-in one. It keeps its own pace, so no throttle is needed.

  Code:
  The ID of a Wiretap Code block, or a preset's name or a code file's path in quotes. The default \
  is the ID of the first such block that you add. All blocks of a link need the same code.

  Image:
  An image file, such as a PNG or a JPEG, which is scaled to the picture's size. If empty, a \
  built-in picture is sent. It can change while the flowgraph runs.

  Or a text:
  A text to draw as the picture. Unless it is empty, it overrides the image. It can change while \
  the flowgraph runs.

  Frames per second:
  The pace, from 1 to 1e6 frames of the code per second. A picture takes many frames.

file_format: 1
