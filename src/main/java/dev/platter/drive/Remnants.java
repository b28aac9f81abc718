package dev.platter.drive;

import dev.platter.image.StateFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The old data that stays in retired sectors, where no command can read it. */
final class Remnants {
  /** Where the content of one retired sector lies in the file. */
  record Entry(Spot spot, long offset, int length) {
    Entry {
      Objects.requireNonNull(spot);
      Checks.require(offset >= 0 && length > 0 && length <= 1 << 16, "a remnant is out of range");
    }
  }

  private static final String FILE = "retired.bin";

  private final StateFolder folder;
  private final List<Entry> entries;
  private final Map<Long, byte[]> unwritten = new TreeMap<>();
  private long end;

  Remnants(StateKeeper keeper) {
    folder = keeper.folder;
    entries = new ArrayList<>(keeper.state().remnants());
    end = entries.stream().mapToLong(entry -> entry.offset() + entry.length()).max().orElse(0);
  }

  void keep(Spot spot, byte[] content) {
    entries.add(new Entry(spot, end, content.length));
    unwritten.put(end, content);
    end += content.length;
  }

  /** Overwrites the sectors that match. */
  void wipe(Predicate<Spot> doomed) {
    entries.stream()
        .filter(entry -> doomed.test(entry.spot()))
        .forEach(entry -> unwritten.put(entry.offset(), new byte[entry.length()]));
    entries.removeIf(entry -> doomed.test(entry.spot()));
  }

  /** Empties the file at once, with whatever a crash may have left in it unlisted. */
  void wipeAll() throws IOException {
    folder.blank(FILE, 0);
    entries.clear();
    unwritten.clear();
  }

  /** Makes the changes to the file durable, and returns the entries for the state. */
  List<Entry> write() throws DriveException {
    try {
      folder.patch(FILE, unwritten);
    } catch (IOException e) {
      throw DriveException.ofWrite(e);
    }
    return entries;
  }
}
