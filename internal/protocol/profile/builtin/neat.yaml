# A STAND-IN for the NEAT NEO. The vendor's layout is confidential and we do not
# have it, so every command, field and code here is made up. As shipped, this
# profile works with Tocsin's simulator and will NOT work with a real NEO.
#
# To make it real, save a copy in your profiles directory, put in what the vendor
# tells you or `tocsin terminal capture` and `fit` find, and remove stand_in.
description: Stand-in for the NEAT NEO, with a CRC
stand_in: true

# Keys are 0-9 and A-D, E or "*", and F or "#".
commands:
  request: "B1"       # Tocsin asks for the frame
  ack: "B2"           # the alarm is stored
  talk: "B3"          # open the speaker and microphone
  disconnect: "B4"    # hang up
  terminal_ack: "D9"  # the terminal's reply to talk and disconnect

timing:
  answer_delay: 300ms  # from answering to the first request
  tone: 80ms           # each key that Tocsin sends
  gap: 80ms
  frame_timeout: 2s    # for the first key of a frame
  key_timeout: 600ms   # between its keys
  ack_timeout: 1500ms  # for terminal_ack
  tries: 3             # of each command

# The frame, in the order it is sent: 15 keys.
fields:
  - {name: constant, value: "A"}
  - {name: account, digits: 6}
  - {name: event, digits: 2}
  - {name: element, digits: 2}
  - {name: checksum, digits: 4}

# CRC-16/IBM-3740 of account, event and element, two digits to a byte.
checksum:
  kind: crc
  width: 16
  polynomial: 0x1021
  start: 0xFFFF
  reflect_in: false
  reflect_out: false
  final_xor: 0x0000
  span: 2-11
  feed: bytes

# The kind is speech, silent (rings, with no speech), technical or cancel.
# A code that is not listed is a speech alarm of type "alarm".
events:
  - {code: "10", type: medical, kind: speech}
  - {code: "11", type: fall, kind: speech}
  - {code: "12", type: panic, kind: speech}
  - {code: "13", type: call, kind: speech}
  - {code: "14", type: inactivity, kind: speech}
  - {code: "20", type: fire, kind: speech}
  - {code: "21", type: smoke, kind: speech}
  - {code: "22", type: gas, kind: speech}
  - {code: "23", type: water, kind: speech}
  - {code: "50", type: battery, kind: technical}
  - {code: "51", type: mains, kind: technical}
  - {code: "52", type: radio, kind: technical}
  - {code: "60", type: test, kind: technical}
  - {code: "70", type: cancel, kind: cancel}

elements:
  - {code: "00", name: terminal}
  - {code: "01", name: pull cord}
  - {code: "02", name: pendant}
