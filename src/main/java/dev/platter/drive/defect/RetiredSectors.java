package dev.platter.drive.defect;

import dev.platter.drive.DriveException;
import dev.platter.image.StateFolder;
import dev.platter.input.Checks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** The old data that stays in retired sectors, where no command can read it. */
public final class RetiredSectors {
  /** Where the content of one retired sector lies in the file. */
  public record Entry(PhysicalAddress spot, long offset, int length) {
    public Entry {
      Objects.requireNonNull(spot);
      Checks.require(
          offset >= 0 && length > 0 && length <= 1 << 16, "a retired sector is out of range");
    }
  }

  private static final String FILE = "retired.bin";

  private final StateFolder folder;
  private final List<Entry> added = new ArrayList<>();
  private final Map<Long, byte[]> unwritten = new TreeMap<>();
  private long end;

  /** Prepares additions to the file, whose listed data ends at {@code end}. */
  public RetiredSectors(StateFolder folder, long end) {
    this.folder = folder;
    this.end = end;
  }

  /** Overwrites the data of some sectors, durably. */
  public static void wipe(StateFolder folder, List<Entry> entries) throws IOException {
    Map<Long, byte[]> zeros = new TreeMap<>();
    entries.forEach(entry -> zeros.put(entry.offset(), new byte[entry.length()]));
    folder.patch(FILE, zeros);
  }

  /** Empties the file at once, with whatever a crash may have left in it unlisted. */
  public static void wipeAll(StateFolder folder) throws IOException {
    folder.blank(FILE, 0);
  }

  public void keep(PhysicalAddress spot, byte[] content) {
    added.add(new Entry(spot, end, content.length));
    unwritten.put(end, content);
    end += content.length;
  }

  /** Makes what was kept durable, and returns its entries. */
  public List<Entry> write() throws DriveException {
    try {
      folder.patch(FILE, unwritten);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    return added;
  }
}
