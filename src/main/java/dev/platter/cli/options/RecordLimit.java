package dev.platter.cli.options;

import dev.platter.crash.record.Recorder;
import dev.platter.input.Sizes;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that bounds a record. */
public final class RecordLimit {
  @Option(
      names = "--record-limit",
      paramLabel = "SIZE",
      description = "Stop recording at this size (default: 1G).")
  @Nullable String size;

  public boolean isGiven() {
    return size != null;
  }

  /** A mistake is an IllegalArgumentException. */
  public long bytes() {
    return size == null ? Recorder.USUAL_MAX_BYTES : Sizes.parse(size);
  }
}
