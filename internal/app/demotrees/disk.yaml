name: Linux server is out of disk space
description: For "No space left on device" and for disk alerts above 90 percent.
category: Servers
tags: [linux, disk, logs]
nodes:
  - key: what-is-full
    type: decision
    title: What has run out?
    body: Compare df -h (space) with df -i (inodes) for the file system in the alert.
    options:
      - {key: space, label: Space, nextKey: measure}
      - {key: inodes, label: Inodes, nextKey: small-files}
  - key: small-files
    type: solution
    title: Clear the folder with millions of small files
    body: Find it with du --inodes -x / | sort -n | tail. Mail queues and web caches are the usual ones. Add a job that expires them.
  - key: measure
    type: action
    title: Find the largest folders
    body: |-
      Stay on one file system:
      du -xh --max-depth=3 / | sort -h | tail -20
    nextKey: largest
  - key: largest
    type: decision
    title: Where is the space?
    options:
      - {key: logs, label: In /var/log, nextKey: trim-logs}
      - {key: wal, label: In PostgreSQL's pg_wal, nextKey: slots}
      - {key: hidden, label: du finds far less than df reports, nextKey: open-files}
      - {key: data, label: In data that we need, nextKey: grow}
  - key: trim-logs
    type: action
    title: Trim the logs
    body: Run journalctl --vacuum-size=500M and delete old rotated files. Empty a live log with truncate -s 0; deleting it frees nothing while it is open.
    nextKey: rotation
  - key: rotation
    type: solution
    title: Set up rotation for the log that grew
    body: Add it to /etc/logrotate.d with a size limit, and read its last lines to learn why it grew.
  - key: slots
    type: decision
    title: Is an inactive replication slot holding the WAL?
    body: |-
      Never delete files in pg_wal by hand. Run:
      SELECT slot_name, active, restart_lsn FROM pg_replication_slots;
    options:
      - {key: inactive, label: "Yes", nextKey: drop-slot}
      - {key: none, label: "No", nextKey: archiver}
  - key: drop-slot
    type: solution
    title: Bring the replica back, or drop its slot
    body: Check with the replica's owner first, as a dropped slot can mean rebuilding it. Set max_slot_wal_keep_size so that this can't fill the disk again.
  - key: archiver
    type: solution
    title: Repair WAL archiving
    body: pg_stat_archiver shows the last failure. PostgreSQL removes the backlog by itself once archive_command succeeds.
  - key: open-files
    type: solution
    title: Restart the process that holds a deleted file
    body: lsof +L1 lists deleted files that are still open. Their space returns when the process closes them.
  - key: grow
    type: solution
    title: Grow the volume
    body: Take a snapshot, enlarge the disk, then run growpart, pvresize and lvextend -r.
