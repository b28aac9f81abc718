package dev.platter.scsi.task;

/**
 * The blocks on which the result of a command depends.
 *
 * @param end the block after the last
 */
public record Footprint(long first, long end, boolean writes) {
  public static final Footprint NONE = new Footprint(0, 0, false);

  /** Whether the order of the two commands can change any data. */
  boolean conflictsWith(Footprint other) {
    return (writes || other.writes) && Math.max(first, other.first) < Math.min(end, other.end);
  }
}
