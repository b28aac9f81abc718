package dev.platter.crash.record;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * One event of a record. Entries are numbered from 0, in the order in which they happened.
 *
 * @param reference the number of another entry, for the kinds that say so
 * @param data of a write, its blocks and then their protection information; else any text, in UTF-8
 */
@SuppressWarnings("ArrayRecordComponent")
public record Entry(Kind kind, int disk, long lba, long blocks, int reference, byte[] data) {
  /** Their order gives their codes in the file. */
  public enum Kind {
    WRITE,
    ATOMIC_WRITE,
    UNMAP,
    ZONE_RESET,
    ZONE_FINISH,
    /** The command that made the referenced change has ended. */
    COMPLETED,
    /** Likewise, and the change is durable, by FUA or for want of a write cache. */
    FORCED,
    /** A flush has ended. It covers the changes that were completed before the referenced entry. */
    FLUSH,
    MARK,
    /** The last entry. Its text says why the record stops early, and is empty if it does not. */
    END,
    /** The last entry of a record that is of no use, since the blocks were laid out anew. */
    FORMAT
  }

  /** As the reference of a flush, for one that covers every change so far, completed or not. */
  public static final int ALL = Integer.MAX_VALUE;

  public static Entry of(Kind kind, int disk, long lba, long blocks, int reference) {
    return new Entry(kind, disk, lba, blocks, reference, new byte[0]);
  }

  public static Entry of(Kind kind, String text) {
    return new Entry(kind, 0, 0, 0, 0, text.getBytes(UTF_8));
  }

  public String text() {
    return new String(data, UTF_8);
  }

  boolean overlaps(Entry other) {
    return disk == other.disk && lba < other.lba + other.blocks && other.lba < lba + blocks;
  }
}
