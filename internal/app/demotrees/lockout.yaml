name: Account keeps locking out
description: Finds the device or service that keeps trying an old Active Directory password.
category: Identity
tags: [active directory, password, lockout]
nodes:
  - key: verify
    type: action
    title: Confirm who is calling
    body: Call back on the number in the directory before you unlock anything.
    nextKey: find-source
  - key: find-source
    type: action
    title: Find the latest lockout event
    body: On the domain controller that holds the PDC emulator role, open the Security log and filter for event 4740. Note the caller computer name.
    nextKey: source
  - key: source
    type: decision
    title: Which computer does the event name?
    options:
      - {key: own, label: The user's own computer, nextKey: saved}
      - {key: server, label: A server, nextKey: server-use}
      - {key: gateway, label: "The mail or Wi-Fi gateway, or none", nextKey: phone}
  - key: saved
    type: action
    title: Remove the saved passwords
    body: List them with cmdkey /list and delete those for company servers. Then disconnect and remap any network drives.
    nextKey: unlock
  - key: server-use
    type: decision
    title: Is the user still signed in on that server?
    body: Run quser /server:NAME and look for a disconnected desktop.
    options:
      - {key: signed-in, label: "Yes", nextKey: sign-out}
      - {key: absent, label: "No", nextKey: service}
  - key: sign-out
    type: action
    title: Sign the old desktop out
    body: Ask first whether it holds unsaved work, then run logoff ID /server:NAME.
    nextKey: unlock
  - key: service
    type: action
    title: Move services and scheduled tasks off the user's account
    body: Look for the account under "Log On As" in Services and in Task Scheduler. Give each one a managed service account.
    nextKey: unlock
  - key: phone
    type: action
    title: Update the password on phones and tablets
    body: Forget the office Wi-Fi network and join it again, then re-enter the password in the mail app. Ask about old devices in drawers.
    nextKey: unlock
  - key: unlock
    type: action
    title: Unlock the account and wait 30 minutes
    body: Run Unlock-ADAccount -Identity USERNAME.
    nextKey: again
  - key: again
    type: decision
    title: Has it locked again?
    options:
      - {key: quiet, label: "No", nextKey: fixed}
      - {key: locked, label: "Yes", nextKey: security}
  - key: fixed
    type: solution
    title: An old password was stored on a device
    body: Tell the user which one, so that they update it at their next password change.
  - key: security
    type: solution
    title: Hand over to the security team
    body: Someone may be guessing the password. Send events 4740, 4771 and 4776 from the last day, with their source addresses.
