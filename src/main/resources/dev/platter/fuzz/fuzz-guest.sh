#!/bin/sh
# What platter fuzz adds to the guest's shell. A core file shows a crash in any process, however the
# command goes on. Its name tells all, so it is kept tiny.
echo '/run/platter/crashed-%e, with signal %s' >/proc/sys/kernel/core_pattern
# shellcheck disable=SC3045 # Dash and busybox have it.
ulimit -c 16
export ASAN_OPTIONS="abort_on_error=1:disable_coredump=0:detect_leaks=0${ASAN_OPTIONS:+:$ASAN_OPTIONS}"

# Fails if a process of the command has crashed. An error exit is a proper answer.
platter_try() {
  "$@" >/dev/null 2>&1
  for platter_each in /run/platter/crashed-*; do
    [ -e "$platter_each" ] || return 0
    echo "${platter_each#*crashed-}"
  done
  rm -f /run/platter/crashed-*
  return 1
}

# Makes the kernel forget its disks, and find those on the given targets as at a boot.
platter_scan() {
  for platter_each in /sys/class/scsi_device/*/device/delete; do
    [ ! -e "$platter_each" ] || echo 1 >"$platter_each"
  done
  # Bound by hand, sd is done with a disk when the write returns.
  echo 0 >/sys/bus/scsi/drivers_autoprobe
  for platter_each in /sys/class/scsi_host/*; do
    for platter_target; do
      echo "0 $platter_target -" >"$platter_each/scan"
    done
  done
  for platter_each in /sys/class/scsi_device/*; do
    echo "${platter_each##*/}" >/sys/bus/scsi/drivers/sd/bind
  done
  echo 1 >/sys/bus/scsi/drivers_autoprobe
  platter_settle
} 2>/dev/null
