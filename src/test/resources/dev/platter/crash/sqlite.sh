#!/bin/sh -e
# What the SQLite cases share. They set $journal, and $synchronous for the fault and the control.
# shellcheck disable=SC2154
case $1 in
  options) echo --size 64M --physical-block-size 4096 --host-root ;;
  setup)
    mkfs.ext4 -q -b 4096 /dev/sda
    mount /dev/sda /mnt
    sqlite3 /mnt/db "pragma journal_mode=$journal; create table t(n, filler)" >/dev/null
    umount /mnt
    ;;
  work)
    mount /dev/sda /mnt
    # One connection, as closing the last would sync the log.
    for row in 1 2 3; do
      echo "pragma synchronous=$synchronous; insert into t values($row, randomblob(6000));"
      echo ".system platter mark $row"
    done | sqlite3 /mnt/db
    umount /mnt
    ;;
  check)
    mount -t ext4 /dev/sda /mnt
    promised=0
    while read -r mark; do promised=$mark; done <"$PLATTER_MARKS"
    found=$(sqlite3 -newline ' ' /mnt/db "pragma integrity_check; select iif(count(*) >= $promised, 'whole', 'a commit is lost') from t")
    echo "$found"
    [ "$found" = 'ok whole ' ]
    ;;
esac
