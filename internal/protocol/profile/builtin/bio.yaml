# A STAND-IN for the SABIA BR. The vendor's layout is confidential and we do not
# have it, so every command, field and code here is made up. As shipped, this
# profile works with Tocsin's simulator and will NOT work with a real SABIA BR.
#
# To make it real, save a copy in your profiles directory, put in what the vendor
# tells you or `tocsin terminal capture` and `fit` find, and remove stand_in.
description: Stand-in for the SABIA BR, with a sum
stand_in: true

# Keys are 0-9 and A-D, E or "*", and F or "#".
commands:
  request: "*1"       # Tocsin asks for the frame
  ack: "*2"           # the alarm is stored
  talk: "*3"          # open the speaker and microphone
  disconnect: "*4"    # hang up
  terminal_ack: "#8"  # the terminal's reply to talk and disconnect

timing:
  answer_delay: 300ms  # from answering to the first request
  tone: 80ms           # each key that Tocsin sends
  gap: 80ms
  frame_timeout: 2s    # for the first key of a frame
  key_timeout: 600ms   # between its keys
  ack_timeout: 1500ms  # for terminal_ack
  tries: 3             # of each command

# The frame, in the order it is sent: 11 keys.
fields:
  - {name: event, digits: 2}
  - {name: element, digits: 1}
  - {name: account, digits: 4}
  - {name: ignored, digits: 1}  # say, a retry count: summed, but not read
  - {name: checksum, digits: 2}
  - {name: constant, value: "#"}

# The byte that brings the sum of the first four bytes to a multiple of 256.
checksum:
  kind: sum
  modulus: 256
  negate: true
  span: 1-8
  feed: bytes

# The kind is speech, silent (rings, with no speech), technical or cancel.
# A code that is not listed is a speech alarm of type "alarm".
events:
  - {code: "01", type: medical, kind: speech}
  - {code: "02", type: fire, kind: speech}
  - {code: "03", type: fall, kind: speech}
  - {code: "04", type: panic, kind: speech}
  - {code: "05", type: call, kind: speech}
  - {code: "06", type: smoke, kind: speech}
  - {code: "07", type: gas, kind: speech}
  - {code: "08", type: water, kind: speech}
  - {code: "81", type: battery, kind: technical}
  - {code: "82", type: mains, kind: technical}
  - {code: "83", type: test, kind: technical}
  - {code: "90", type: cancel, kind: cancel}

elements:
  - {code: "1", name: terminal}
  - {code: "2", name: pull cord}
  - {code: "3", name: pendant}
