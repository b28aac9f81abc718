package dev.platter.drive.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.image.StateFolder;
import dev.platter.input.Checks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A value that is stored as a checkpoint, {@code NAME.json}, and a journal of the changes since,
 * {@code NAME.log}. A change costs one line. Once the journal outgrows the checkpoint, a new
 * checkpoint replaces both, so the average cost does not grow with the value.
 *
 * <p>Every change has a sequence number, and a checkpoint names the last one that it includes. So
 * an old journal beside a newer checkpoint, which a crash or a concurrent reader can meet, is
 * harmless.
 *
 * @param <V> the value
 * @param <C> a change
 */
public final class JournaledFile<V, C> {
  /** Reads a file as a release without journals wrote it. */
  public interface OldFormat<V> {
    V read(byte[] json) throws IOException;
  }

  /** A checkpoint's value, and the changes to apply to it in order. */
  public record Loaded<V, C>(V value, List<C> changes) {}

  private record Checkpoint<V>(long sequence, V content) {
    Checkpoint {
      Objects.requireNonNull(content);
      Checks.require(sequence >= 0 && sequence < 1L << 56, "the sequence number is out of range");
    }
  }

  private static final int LEAST_JOURNAL_BYTES = 4 << 10;

  /** Leaves room for the largest change within the limit on a state file. */
  private static final int MOST_JOURNAL_BYTES = 4 << 20;

  private static final Pattern CHECKPOINT_START = Pattern.compile("\\s*\\{\\s*\"sequence\"");

  final String checkpointName;
  public final String journalName;
  private final StateFolder folder;
  private final Class<V> valueType;
  private final Class<C> changeType;
  private long sequence;

  /** How much more the journal takes. None while its end is in doubt. */
  private long room;

  public JournaledFile(StateFolder folder, String name, Class<V> valueType, Class<C> changeType) {
    this.folder = folder;
    this.valueType = valueType;
    this.changeType = changeType;
    checkpointName = name + ".json";
    journalName = name + ".log";
  }

  /**
   * Reads both files.
   *
   * @param old null unless the file may be of a version without journals
   * @param ifMissing null if the checkpoint must exist
   */
  public Loaded<V, C> load(@Nullable OldFormat<V> old, @Nullable V ifMissing) throws IOException {
    // The journal comes first: a checkpoint that a daemon writes meanwhile then includes all of it.
    boolean optional = old != null || ifMissing != null;
    byte[] journal = optional && !folder.has(journalName) ? new byte[0] : folder.read(journalName);
    List<JournalEntry> entries = folder.parse(journalName, () -> JournalEntry.parseAll(journal));
    if (ifMissing != null && !folder.has(checkpointName)) {
      sequence = entries.isEmpty() ? 0 : entries.get(entries.size() - 1).sequence();
      return new Loaded<>(ifMissing, List.of());
    }
    byte[] json = folder.read(checkpointName);
    Checkpoint<V> checkpoint = folder.parse(checkpointName, () -> parseCheckpoint(json, old));
    sequence = checkpoint.sequence();
    List<C> changes = folder.parse(journalName, () -> parseChanges(entries));
    boolean endsCleanly =
        folder.has(journalName)
            && entries.stream().mapToLong(entry -> entry.line().length).sum() == journal.length;
    room = endsCleanly ? roomAfter(json.length) - journal.length : 0;
    return new Loaded<>(checkpoint.content(), changes);
  }

  public boolean exists() {
    return folder.has(checkpointName);
  }

  /** The files of a new state folder that holds this value. */
  Map<String, byte[]> filesFor(V value) throws IOException {
    return Map.of(
        checkpointName,
        StoredJson.MAPPER.writeValueAsBytes(new Checkpoint<>(0, value)),
        journalName,
        new byte[0]);
  }

  /** Makes a change durable. If a checkpoint is due, it first makes one of the current value. */
  public void append(C change, Supplier<V> current) throws IOException {
    if (room <= 0) {
      long fresh = roomAfter(rewrite(current.get()));
      folder.replace(journalName, new byte[0]);
      room = fresh;
    }
    byte[] line = new JournalEntry(++sequence, StoredJson.MAPPER.writeValueAsString(change)).line();
    long left = room - line.length;
    room = 0;
    folder.append(journalName, line);
    room = left;
  }

  /** Stores a whole value, and returns its size. The outdated journal goes with the next change. */
  long rewrite(V value) throws IOException {
    room = 0;
    byte[] json = StoredJson.MAPPER.writeValueAsBytes(new Checkpoint<>(sequence, value));
    folder.replace(checkpointName, json);
    return json.length;
  }

  private Checkpoint<V> parseCheckpoint(byte[] json, @Nullable OldFormat<V> old)
      throws IOException {
    // A migration that was cut short leaves a checkpoint under the old version number.
    String start = new String(json, 0, Math.min(json.length, 64), UTF_8);
    return old != null && !CHECKPOINT_START.matcher(start).lookingAt()
        ? new Checkpoint<>(0, old.read(json))
        : StoredJson.MAPPER.readValue(
            json,
            StoredJson.MAPPER
                .getTypeFactory()
                .constructParametricType(Checkpoint.class, valueType));
  }

  private List<C> parseChanges(List<JournalEntry> entries) throws IOException {
    List<C> changes = new ArrayList<>();
    for (JournalEntry entry : entries) {
      if (entry.sequence() > sequence || !changes.isEmpty()) {
        Checks.require(entry.sequence() == ++sequence, "it does not continue " + checkpointName);
        changes.add(Objects.requireNonNull(StoredJson.MAPPER.readValue(entry.json(), changeType)));
      }
    }
    return changes;
  }

  private static long roomAfter(long checkpointBytes) {
    return Math.min(Math.max(checkpointBytes, LEAST_JOURNAL_BYTES), MOST_JOURNAL_BYTES);
  }
}
