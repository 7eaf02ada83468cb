name: VPN connects but internal sites don't load
description: For remote staff on Windows whose VPN client says "Connected" while the intranet, file shares or ticket system time out.
category: Networking
tags: [vpn, dns, remote work]
nodes:
  - key: ping
    type: decision
    title: Does an internal server answer by its address?
    body: |-
      On the user's computer, run:
      ping 10.20.0.10
    options:
      - {key: replies, label: It replies, nextKey: lookup}
      - {key: silent, label: It times out, nextKey: overlap}
  - key: lookup
    type: decision
    title: Does the intranet's name resolve?
    body: |-
      In PowerShell, run:
      Resolve-DnsName intranet.corp.example
      Don't use nslookup here: it ignores the name rules that the VPN installs.
    options:
      - {key: internal, label: "Yes, to a 10.20 address", nextKey: packet-size}
      - {key: wrong, label: "No, or to a public address", nextKey: flush}
  - key: flush
    type: action
    title: Clear the DNS cache and reconnect
    body: Run ipconfig /flushdns, disconnect the VPN, and connect again.
    nextKey: after-flush
  - key: after-flush
    type: decision
    title: Does the name resolve now?
    options:
      - {key: fixed, label: "Yes", nextKey: stale-cache}
      - {key: same, label: "No", nextKey: dns-profile}
  - key: stale-cache
    type: solution
    title: A stale DNS answer was cached
    body: The name was looked up before the tunnel was ready. Ask the user to connect before opening the browser.
  - key: dns-profile
    type: solution
    title: Reinstall the VPN profile
    body: The profile has lost the internal DNS servers or the corp.example suffix. Push the current one and check it with Get-DnsClientNrptPolicy.
  - key: packet-size
    type: decision
    title: Do full-size packets get through?
    body: |-
      Send a packet that may not be fragmented:
      ping -f -l 1372 10.20.0.10
    options:
      - {key: pass, label: They get through, nextKey: proxy}
      - {key: dropped, label: They are dropped, nextKey: lower-mtu}
  - key: lower-mtu
    type: action
    title: Lower the tunnel's MTU to 1300
    body: |-
      In an elevated prompt, run:
      netsh interface ipv4 set subinterface "Corp VPN" mtu=1300 store=persistent
    nextKey: mtu-fixed
  - key: mtu-fixed
    type: solution
    title: The home connection can't carry full-size tunnel packets
    body: This is common on mobile hotspots and PPPoE lines. Small requests work, while pages and file copies hang.
  - key: proxy
    type: solution
    title: Exclude internal sites from the browser's proxy
    body: The network is sound, so the browser is sending the request elsewhere. Add *.corp.example to the proxy exceptions and turn off secure DNS.
  - key: overlap
    type: decision
    title: Does the home network also use 10.20.x.x?
    body: Run ipconfig and read the address of the Wi-Fi or Ethernet adapter.
    options:
      - {key: same-range, label: "Yes", nextKey: renumber}
      - {key: other-range, label: "No", nextKey: escalate}
  - key: renumber
    type: solution
    title: Move the home network to another range
    body: The local route wins over the tunnel. Set the home router to 192.168.77.0/24; a phone hotspot works until then.
  - key: escalate
    type: solution
    title: Hand over to the network team
    body: Send the output of route print, the user's tunnel address, and the time of the last attempt.
