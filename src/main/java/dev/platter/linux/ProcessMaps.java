package dev.platter.linux;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a process has mapped, as /proc shows it. */
public final class ProcessMaps {
  /** How a process maps a file that we have mapped too. */
  public enum Sharing {
    SHARED,
    /** Copy-on-write, so that neither side sees what the other writes. */
    PRIVATE,
    /** We may not inspect the process, or it does not have the file there. */
    UNKNOWN
  }

  /** A line of the form "start-end permissions offset device inode name". */
  private record Line(long start, long end, boolean shared, String file) {
    static Line parse(String text) {
      String[] fields = text.split(" ", 6);
      String[] range = fields[0].split("-", 2);
      return new Line(
          Long.parseUnsignedLong(range[0], 16),
          Long.parseUnsignedLong(range[1], 16),
          fields[1].endsWith("s"),
          fields[3] + " " + fields[4]);
    }

    boolean holds(long address) {
      return Long.compareUnsigned(address - start, end - start) < 0;
    }
  }

  private ProcessMaps() {}

  /** How another process maps, at an address of its own, the file that we have as {@code ours}. */
  public static Sharing sharingOf(MappedFile ours, int pid, long address) {
    // Both lines come from /proc, because on some file systems stat gives other numbers.
    Line own = find("self", ours.address());
    Line theirs = find(Integer.toString(pid), address);
    if (own == null || theirs == null || !own.file().equals(theirs.file())) {
      return Sharing.UNKNOWN;
    }
    return theirs.shared() ? Sharing.SHARED : Sharing.PRIVATE;
  }

  private static @Nullable Line find(String process, long address) {
    try (Stream<String> lines =
        Files.lines(Path.of("/proc", process, "maps"), StandardCharsets.ISO_8859_1)) {
      return lines.map(Line::parse).filter(line -> line.holds(address)).findFirst().orElse(null);
    } catch (IOException | UncheckedIOException e) {
      return null;
    }
  }
}
