#!/bin/sh
# The guest's shell reads this, and then a line for each case, which ends in platter_check. The host
# has set $platter_command, and $platter_token, which starts each answer.
# An emulated CPU takes some 50 ms for each process, so this starts none unless a check left a mess.
# shellcheck disable=SC2154
exec 2>&1
# A checker may end its process group, which is this shell's too.
trap : TERM

# Sets $platter_found to the orphans that the first process has taken in, and its own children.
platter_list_processes() {
  platter_found=''
  { read -r platter_found </proc/1/task/1/children; } 2>/dev/null
}

# Sets $platter_found to the mounts as SOURCE>PLACE, with the last in front.
platter_list_mounts() {
  platter_found=''
  while read -r platter_source platter_place _; do
    platter_found="$platter_source>$platter_place $platter_found"
  done </proc/self/mounts
}

# Unmounts what is new. It fails unless that leaves the mounts of the start.
platter_unmount() {
  platter_list_mounts
  [ "$platter_found" != "$platter_mounts" ] || return 0
  platter_each=${platter_found%"$platter_mounts"}
  [ "$platter_each" != "$platter_found" ] || return
  set -f
  for platter_each in $platter_each; do
    umount "${platter_each#*>}" || platter_busy=1
  done
  set +f
}

# Frees the disks, so that Linux forgets what it has read of them. It fails if it cannot.
platter_tidy() {
  for _ in 1 2 3 4 5; do
    platter_list_processes
    platter_busy=''
    for platter_each in $platter_found; do
      case " $platter_processes " in
        *" $platter_each "*) ;;
        *) kill -KILL "$platter_each" && platter_busy=1 ;;
      esac
    done
    [ -n "$platter_busy" ] || break
    sleep 0.05
  done
  [ -z "$platter_busy" ] || return
  platter_unmount || return
  for platter_each in /sys/block/md*/md/array_state; do
    [ ! -e "$platter_each" ] || echo clear >"$platter_each"
  done
  for platter_each in /sys/class/block/sd*/holders/* /sys/block/loop*/loop /sys/fs/*/sd[a-z]*; do
    [ ! -e "$platter_each" ] || platter_busy=1
  done
  for platter_each in /sys/block/sd*/ro; do
    read -r platter_found <"$platter_each" && [ "$platter_found" = 0 ] || platter_busy=1
  done
  # Its first line is a heading.
  ! { read -r _ && read -r _; } </proc/swaps || platter_busy=1
  [ -z "$platter_busy" ]
}

# Makes Linux find the disks anew, with their partitions and their zones. They keep their names.
platter_rescan() {
  for platter_each in /sys/bus/scsi/drivers/sd/[0-9]*; do
    echo "${platter_each##*/}" >/sys/bus/scsi/drivers/sd/unbind
    echo "${platter_each##*/}" >/sys/bus/scsi/drivers/sd/bind
  done
  platter_settle
}

platter_settle() {
  [ ! -e /run/udev/control ] || udevadm settle
}

# Answers with the exit status, and whether this guest can take another case.
platter_check() {
  (eval "$platter_command") </dev/null
  platter_status=$?
  { platter_settle && platter_tidy; } >/dev/null 2>&1
  printf '\n%s %s %s\n' "$platter_token" $platter_status $?
}

platter_list_processes
platter_processes=$platter_found
platter_list_mounts
platter_mounts=$platter_found
printf '%s 0 0\n' "$platter_token"
