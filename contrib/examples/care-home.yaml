# A care home with two wings. docs/site.md describes every key.
site: Els Tarongers
timezone: Europe/Madrid
language: ca

holidays:
  country: ES
  dates: [06-24, 09-11, 12-26, 2027-03-29]   # month-day comes every year

priorities: [fire, fall]   # most urgent first; all other types come after these

trunks:
  - {name: house, host: "127.0.0.1:5070"}     # the home's PBX: the first trunk is the usual way out
  - {name: mobiles, host: "127.0.0.1:5072"}   # a GSM gateway, used by writing NUMBER@mobiles

phones:   # these register with Tocsin's Asterisk; `tocsin export` shows their users and secrets
  - {number: 30, name: Nurses' station}

groups:
  - name: East wing
    phones: [41, 42]
    ring: 20s
    escalate_to: Nurse
    escalate_after: 2
  - name: West wing
    mode: longest-idle
    phones: [51, 52, 53]
    ring: 20s
    escalate_to: Nurse
    escalate_after: 2
  - name: Small shift
    mode: simultaneous
    phones: [41, 51]
    escalate_to: Nurse
  - name: Nurse
    phones: [30, 7001@mobiles]
    ring: 30s
  - name: Everyone
    mode: simultaneous
    phones: [30, 41, 42, 51, 52, 53]
    ring: 1m
    repeat: 5

rules:   # the first that matches wins
  - {types: [fire], group: Everyone}
  - {types: [battery low], group: no call}
  - {types: [fall], group: Nurse}
  - {hours: "22:00-07:00", group: Small shift}
  - {days: [sat-sun, holiday], group: Small shift}
  - {origins: [1-24, Garden], group: East wing}
  - {origins: [25-48, Dining room], group: West wing}

default_group: Nurse
