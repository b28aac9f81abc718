package dev.platter.control;

import dev.platter.drive.health.Health.Count;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/** The drives' counters and gauges, in Prometheus' text format. */
final class Metrics {
  static final String MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final List<ServedDrive> disks;
  private final StringBuilder text = new StringBuilder();

  private Metrics(List<ServedDrive> disks) {
    this.disks = disks;
  }

  static String of(List<ServedDrive> disks) {
    Metrics metrics = new Metrics(disks);
    metrics.add(
        "commands_total",
        "Commands that reached the drive.",
        disk -> disk.scsi().commandsReceived());
    metrics.add("read_bytes_total", "Bytes read.", Count.BYTES_READ);
    metrics.add("written_bytes_total", "Bytes written.", Count.BYTES_WRITTEN);
    metrics.add("read_errors_total", "Reads that failed on the surface.", Count.READS_FAILED);
    metrics.add("write_errors_total", "Writes that failed on the surface.", Count.WRITES_FAILED);
    metrics.add("host_failures_total", "Commands that failed on the host.", Count.HOST_FAILURES);
    metrics.add("power_cycles_total", "Times that the drive was powered on.", Count.POWER_CYCLES);
    metrics.add(
        "trace_dropped_total",
        "Trace records that a reader missed.",
        disk -> disk.tracer().dropped());
    metrics.add("capacity_bytes", "The addressable size.", disk -> disk.drive().capacity().bytes());
    metrics.add(
        "grown_defects", "Entries in the grown list.", disk -> disk.drive().defects().grownCount());
    metrics.add(
        "pending_defects",
        "Unreadable blocks that were found.",
        disk -> disk.drive().health().pendingCount());
    metrics.add(
        "spares", "Spare sectors that are left.", disk -> disk.drive().defects().sparesLeft());
    metrics.add(
        "format_corrupt",
        "1 from the start of a format until one succeeds.",
        disk -> disk.drive().state().isFormatCorrupt() ? 1 : 0);
    metrics.add(
        "format_progress_ratio",
        "How far a running format or sanitize is.",
        disk -> Objects.requireNonNullElse(disk.scsi().unit().formats().progress(), 0.0));
    metrics.add("iscsi_sessions", "Initiators that are logged in.", disk -> disk.sessions().size());
    metrics.header("fault_hits_total", "Times that a rule fired.");
    for (ServedDrive disk : disks) {
      disk.faults()
          .list()
          .forEach(
              rule ->
                  metrics.sample(
                      "fault_hits_total", disk, ",rule=\"" + rule.id() + "\"", rule.hits()));
    }
    return metrics.text.toString();
  }

  private void add(String name, String help, Count count) {
    add(name, help, disk -> disk.drive().health().count(count));
  }

  private void add(String name, String help, Function<ServedDrive, Number> value) {
    header(name, help);
    disks.forEach(disk -> sample(name, disk, "", value.apply(disk)));
  }

  private void header(String name, String help) {
    text.append("# HELP platter_" + name + " " + help + "\n");
    text.append("# TYPE platter_" + name + (name.endsWith("_total") ? " counter\n" : " gauge\n"));
  }

  private void sample(String name, ServedDrive disk, String moreLabels, Number value) {
    String image =
        disk.image().toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    text.append(
        "platter_"
            + name
            + "{target=\""
            + disk.target()
            + "\",image=\""
            + image
            + "\""
            + moreLabels
            + "} "
            + value
            + "\n");
  }
}
