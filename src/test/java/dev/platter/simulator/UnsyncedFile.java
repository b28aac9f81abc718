package dev.platter.simulator;

import dev.platter.linux.HostFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/**
 * A real file, and what the host's disk still has of the pages that were changed since its last
 * sync.
 */
final class UnsyncedFile implements AutoCloseable {
  static final int PAGE = 4096;
  private static final byte[] HOLE = {};

  /** Keeps it within reach when it has lost its name. */
  private final HostFile file;

  private final RandomAccessFile content;

  /** By their positions. */
  private final NavigableMap<Long, byte[]> onDisk = new TreeMap<>();

  private long lengthOnDisk;

  /** The next sync reports it. */
  boolean writeBackFailed;

  UnsyncedFile(Path path) throws IOException {
    file = new HostFile(path, true);
    content = new RandomAccessFile(file.path().toFile(), "rw");
    lengthOnDisk = content.length();
  }

  boolean hasHoleIn(long start, long end) throws IOException {
    long length = (content.length() + PAGE - 1) & -PAGE;
    return end > length
        || (start < content.length() && file.nextHole(start) < Math.min(end, content.length()));
  }

  void beforeWrite(long start, long end) throws IOException {
    for (long page = start & -PAGE; page < end; page += PAGE) {
      if (!onDisk.containsKey(page)) {
        onDisk.put(page, pageAt(page));
      }
    }
  }

  void beforePunch(long start, long end) throws IOException {
    for (long data = file.nextData(start); data < end; ) {
      long hole = file.nextHole(data);
      beforeWrite(data, Math.min(hole, end));
      data = file.nextData(hole);
    }
  }

  void sync() throws IOException {
    onDisk.clear();
    lengthOnDisk = content.length();
  }

  /** The host writes each changed page to its disk with this probability. */
  void writeBack(Random random, double probability) {
    onDisk.keySet().removeIf(page -> random.nextDouble() < probability);
  }

  /** Takes each changed page back with this probability. Returns whether it took any. */
  boolean lose(Random random, double probability) throws IOException {
    List<Long> lost =
        onDisk.keySet().stream().filter(page -> random.nextDouble() < probability).toList();
    for (long page : lost) {
      byte[] old = onDisk.remove(page);
      if (old.length == 0) {
        file.punch(page, PAGE);
      } else if (page < content.length()) {
        content.seek(page);
        content.write(old, 0, (int) Math.min(PAGE, content.length() - page));
      }
    }
    return !lost.isEmpty();
  }

  /** Of what was appended any part may be there, or only room for it. */
  void crash(Random random, double probability) throws IOException {
    long length = content.length();
    if (length != lengthOnDisk && random.nextDouble() < probability) {
      boolean wasAppended = length > lengthOnDisk && onDisk.containsKey((length - 1) & -PAGE);
      content.setLength(wasAppended ? random.nextLong(lengthOnDisk, length) : lengthOnDisk);
      // A cut is undone as a whole.
      lose(random, length < lengthOnDisk ? 1 : 0);
    }
    lose(random, probability);
  }

  void copyTo(Path name) throws IOException {
    try (RandomAccessFile copy = new RandomAccessFile(name.toFile(), "rw")) {
      for (long page = file.nextData(0);
          page < content.length();
          page = file.nextData(page + PAGE)) {
        copy.seek(page);
        copy.write(pageAt(page));
      }
      copy.setLength(content.length());
    }
  }

  @Override
  public void close() throws IOException {
    try (file) {
      content.close();
    }
  }

  private byte[] pageAt(long page) throws IOException {
    if (file.nextData(page) >= page + PAGE) {
      return HOLE;
    }
    byte[] bytes = new byte[PAGE];
    content.seek(page);
    content.readFully(bytes, 0, (int) Math.min(PAGE, content.length() - page));
    return bytes;
  }
}
