package dev.platter.simulator.expected;

/** Bytes of one track. The places of all tracks lie on one line, so extents can be sorted. */
public record Extent(long from, long to) {
  private static final int OFFSET_BITS = 25;

  public static Extent of(int cylinder, int head, int offset, int bytes) {
    long from = ((cylinder * 256L + head) << OFFSET_BITS) + offset;
    return new Extent(from, from + bytes);
  }

  public int cylinder() {
    return (int) (from >> (OFFSET_BITS + 8));
  }

  public int head() {
    return (int) (from >> OFFSET_BITS) & 0xFF;
  }

  public int offset() {
    return (int) from & ((1 << OFFSET_BITS) - 1);
  }

  public Extent wholeTrack() {
    return of(cylinder(), head(), 0, 1 << 24);
  }

  public boolean overlaps(Extent other) {
    return from < other.to && other.from < to;
  }

  @Override
  public String toString() {
    return "cylinder %d, head %d, bytes %d+%d".formatted(cylinder(), head(), offset(), to - from);
  }
}
