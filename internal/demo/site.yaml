# The demo's care home. Its PBX and the phones behind it are simulated.
site: demo
timezone: Europe/London
language: en

trunks:
  - {name: pbx, host: "PBX_ADDRESS"}
phones:
  - {number: "200", name: Your softphone}

groups:
  - {name: Ground floor, mode: sequential, phones: [160, 161, 162], ring: 20s}
  - {name: Nurse, phones: [162]}
  - {name: You, mode: sequential, phones: [200], ring: 30s, escalate_to: Ground floor}

rules:
  - {types: [medical], group: Nurse}
  - {origins: [200-299], group: You}
default_group: Ground floor

numbers:
  - {dial: "700", service: terminal, protocol: neat}   # a stand-in profile: see docs/protocols.md
terminals:
  - {account: "1234", origin: "102"}
