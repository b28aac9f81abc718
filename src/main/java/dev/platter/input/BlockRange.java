package dev.platter.input;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/** The blocks from one LBA to another, both included. */
public record BlockRange(long first, long last) {
  /** Reads 100, 0x64 or 100-199. A mistake is an IllegalArgumentException. */
  public static BlockRange parse(String text) {
    String[] ends = text.split("[-\u2013]", 2);
    Long first = Numbers.integer(ends[0]);
    Long last = Numbers.integer(ends[ends.length - 1]);
    if (first == null || last == null || last < 0 || last >= 1L << 60) {
      throw new IllegalArgumentException(
          "'%.40s' is not a block; write it like 100, 0x64 or 100-199".formatted(text));
    }
    Checks.require(first <= last, text.strip() + " runs backwards; put the lower block first");
    return new BlockRange(first, last);
  }

  /** The same blocks as few ranges, in ascending order. */
  public static List<BlockRange> merge(Collection<BlockRange> ranges) {
    Deque<BlockRange> merged = new ArrayDeque<>();
    for (BlockRange range :
        ranges.stream().sorted(Comparator.comparingLong(BlockRange::first)).toList()) {
      BlockRange before =
          !merged.isEmpty() && merged.getLast().last >= range.first - 1
              ? merged.removeLast()
              : range;
      merged.add(new BlockRange(before.first, Math.max(before.last, range.last)));
    }
    return List.copyOf(merged);
  }

  /** Such as "block 5" or "blocks 5-7", for a sentence. */
  public String inWords() {
    return (first == last ? "block " : "blocks ") + this;
  }

  public boolean overlaps(long lba, long blocks) {
    return blocks > 0 && lba >= 0 && lba <= last && blocks > first - lba;
  }

  @Override
  public String toString() {
    return first == last ? Long.toString(first) : first + "-" + last;
  }
}
