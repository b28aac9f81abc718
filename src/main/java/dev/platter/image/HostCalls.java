package dev.platter.image;

import java.io.Flushable;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where a simulator stands in for the host's disk. It hears of each call on a drive's files before
 * that is made, may fail it, and takes the place of every sync.
 */
public final class HostCalls {
  /** What a call does. */
  public enum Kind {
    READ,
    WRITE,
    /** Takes disk space for a range, and changes none of it. */
    RESERVE,
    PUNCH,
    /** The range is empty, and lies at the new end of the file. */
    SET_LENGTH,
    /** Adds, renames or removes a file of a folder. */
    NAME,
    SYNC
  }

  /** The range is that of the bytes in the file. */
  public interface Listener {
    void before(Kind kind, Path file, long start, long end) throws IOException;
  }

  private static volatile @Nullable Listener listener;

  private HostCalls() {}

  /** For the whole process. Null gives the calls back to the host. */
  public static void listen(@Nullable Listener next) {
    listener = next;
  }

  static void before(Kind kind, Path file, long start, long end) throws IOException {
    Listener now = listener;
    if (now != null) {
      now.before(kind, file, start, end);
    }
  }

  static void sync(Path file, Flushable call) throws IOException {
    Listener now = listener;
    if (now == null) {
      call.flush();
    } else {
      now.before(Kind.SYNC, file, 0, 0);
    }
  }
}
