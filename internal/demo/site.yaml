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
  - {name: You, mode: sequential, phones: [200], ring: 30s, escalate_to: Ground floor}

rules:
  - {origins: [200-299], group: You}
default_group: Ground floor
