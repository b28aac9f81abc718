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
  /** With their codes in the file. */
  public enum Kind {
    WRITE(0),
    ATOMIC_WRITE(1),
    UNMAP(2),
    ZONE_RESET(3),
    ZONE_FINISH(4),
    /** The command that made the referenced change has ended. */
    COMPLETED(5),
    /** Likewise, and the change is durable, by FUA or for want of a write cache. */
    FORCED(6),
    /** A flush has ended. It covers the changes that were completed before the referenced entry. */
    FLUSH(7),
    MARK(8),
    /** The last entry. Its text says why the record stops early, and is empty if it does not. */
    END(9),
    /** The last entry of a record that is of no use, since the blocks were laid out anew. */
    FORMAT(10);

    final byte code;

    Kind(int code) {
      this.code = (byte) code;
    }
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
