name: Drucker reagiert nicht – Büro Köln
category: Printing
tags:
  - printer
  - spooler
nodes:
  - key: power
    type: DECISION
    title: Is the display lit?
    body: |-
      Look at the front panel.
      Sleep mode counts as lit.
    options:
      - key: "yes"
        label: "Yes"
        nextKey: restart
      - key: "no"
        label: "No"
        nextKey: plug
  - key: restart
    type: ACTION
    title: Restart the spooler
    body: Empty C:\Windows\System32\spool\PRINTERS first.
    nextKey: done
  - key: done
    type: SOLUTION
    title: Queue cleared
  - key: plug
    type: SOLUTION
    title: Plug it in
    body: Größere Geräte need their own socket.
