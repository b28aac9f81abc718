package dev.platter.crash.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.crash.record.Entry.Kind;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.medium.BlockCopy;
import dev.platter.drive.medium.MediumWatcher;
import dev.platter.drive.state.Capacity;
import dev.platter.input.FieldException;
import dev.platter.input.Sizes;
import dev.platter.scsi.ForwardingNexus;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends the events of a daemon's drives to a record. It notes a command's arrival late and its
 * end early, so whatever an initiator has done in order is in that order here. The drives go on
 * whatever happens to the record.
 */
public final class Recorder implements Closeable {
  public static final long USUAL_MAX_BYTES = 1L << 30;

  private static final int MAX_MARK_BYTES = 1000;
  private static final Logger LOG = LoggerFactory.getLogger(Recorder.class);

  private final OutputStream file;
  private final int disks;
  private final long maxBytes;
  private final List<DriveWatcher> watchers = new ArrayList<>();
  private long bytes;
  private int count;
  private int marks;

  private boolean hasStopped;

  Recorder(Path events, byte[] start, int disks, long maxBytes) throws IOException {
    this.disks = disks;
    this.maxBytes = maxBytes;
    file = new FileOutputStream(Files.write(events, start).toFile(), /* append= */ true);
  }

  /** Refuses a drive beyond those of the record. */
  public synchronized void requireRoom() throws IOException {
    if (watchers.size() == disks) {
      throw new IOException(
          "a daemon that is recording takes no more drives; name all of them at its start");
    }
  }

  /** For each drive of the record in turn, before it gets a command. */
  public synchronized void watch(Drive drive) {
    watchers.add(new DriveWatcher(watchers.size(), drive));
    drive.editor().setWatcher(watchers.get(watchers.size() - 1));
  }

  public Nexus wrap(Nexus recorded) {
    return new ForwardingNexus(recorded) {
      @Override
      public Task enter(Task task) {
        return nexus.enter(arrived(task));
      }

      @Override
      public void submit(Task task) {
        Task arrived = arrived(task);
        Objects.requireNonNull(arrived.layer(RecordedCommand.class))
            .run(() -> nexus.submit(arrived));
      }

      /** They have all arrived before the first ends. */
      @Override
      public void submitAll(Task[] tasks, int from, int to) {
        super.submitAll(
            Arrays.stream(tasks, from, to).map(Recorder.this::arrived).toArray(Task[]::new),
            0,
            to - from);
      }

      @Override
      public void schedule(
          Nexus.Function function, int lun, long tag, Consumer<Supplier<Response>> whenDue) {
        nexus.schedule(function, lun, tag, whenDue);
      }
    };
  }

  /**
   * Returns its number, from 1; or 0 once the record has stopped, which must not fail a workload.
   * Text that is not one line is a FieldException.
   */
  public synchronized int mark(String text) {
    if (text.isEmpty() || text.getBytes(UTF_8).length > MAX_MARK_BYTES || !fitsALine(text)) {
      throw new FieldException("text", "must be one line of 1 to " + MAX_MARK_BYTES + " bytes");
    }
    append(Entry.of(Kind.MARK, text));
    return !hasStopped ? ++marks : 0;
  }

  public static boolean fitsALine(String text) {
    return text.chars().noneMatch(c -> c == '\n' || c == '\r' || c == 0);
  }

  @Override
  public synchronized void close() throws IOException {
    if (!hasStopped) {
      write(Entry.of(Kind.END, ""));
      hasStopped = true;
    }
    file.close();
  }

  synchronized int count() {
    return count;
  }

  /**
   * What a failed command has written is durable, as no flush need follow it without a write cache.
   */
  synchronized void end(RecordedCommand command, boolean hasFailed) {
    if (command.hasEnded) {
      return;
    }
    command.hasEnded = true;
    if (watchers.stream().anyMatch(each -> !each.drive.capacity().equals(each.capacity))) {
      stop(Kind.FORMAT, "a drive's capacity has changed");
    }
    command.changes.forEach(
        (number, change) ->
            append(
                Entry.of(
                    hasFailed || command.flushes.stream().anyMatch(change::overlaps)
                        ? Kind.FORCED
                        : Kind.COMPLETED,
                    change.disk(),
                    0,
                    0,
                    number)));
    for (Entry flush : command.flushes) {
      // Writing back its own blocks is FUA, which covers no other write.
      if (flush.blocks() == Long.MAX_VALUE
          || command.changes.values().stream().noneMatch(flush::overlaps)) {
        append(flush);
      }
    }
  }

  private Task arrived(Task task) {
    return task.layer(RecordedCommand.class) == null ? new RecordedCommand(task, this) : task;
  }

  private synchronized void change(Entry entry) {
    RecordedCommand command = RecordedCommand.running();
    int number = count;
    append(entry);
    if (command != null) {
      command.changes.put(
          number, Entry.of(entry.kind(), entry.disk(), entry.lba(), entry.blocks(), 0));
    }
    if (command == null || !command.isSimple) {
      append(Entry.of(Kind.COMPLETED, entry.disk(), 0, 0, number));
    }
  }

  private synchronized void flush(int disk, long lba, long blocks) {
    RecordedCommand command = RecordedCommand.running();
    Entry flush =
        Entry.of(
            Kind.FLUSH,
            disk,
            lba,
            blocks,
            command != null && command.isSimple ? command.arrival : Entry.ALL);
    if (command == null) {
      append(flush);
    } else {
      command.flushes.add(flush);
    }
  }

  private synchronized void append(Entry entry) {
    if (!hasStopped && bytes + entry.data().length >= maxBytes) {
      stop(
          Kind.END,
          "it has reached its limit of "
              + Sizes.format(maxBytes)
              + ", which --record-limit raises");
    }
    if (!hasStopped) {
      write(entry);
    }
  }

  private synchronized void stop(Kind kind, String cause) {
    if (!hasStopped) {
      hasStopped = true;
      write(Entry.of(kind, cause));
      LOG.warn("the record stops here, since {}", cause);
    }
  }

  private void write(Entry entry) {
    byte[] encoded = EventFile.encode(entry);
    try {
      file.write(encoded);
      bytes += encoded.length;
      count++;
    } catch (IOException e) {
      hasStopped = true;
      LOG.warn("the record stops here, since its file cannot be written ({})", e.getMessage());
    }
  }

  private final class DriveWatcher implements MediumWatcher {
    private final int disk;
    private final Drive drive;
    private final Capacity capacity;

    DriveWatcher(int disk, Drive drive) {
      this.disk = disk;
      this.drive = drive;
      capacity = drive.capacity();
    }

    @Override
    public void written(long lba, int blocks, boolean atomic) {
      try {
        BlockCopy copy = drive.editor().read(lba, blocks);
        ByteBuffer data = copy.data().bytes();
        ByteBuffer tuples = copy.tuples().bytes();
        byte[] both =
            ByteBuffer.allocate(data.capacity() + tuples.capacity()).put(data).put(tuples).array();
        change(new Entry(atomic ? Kind.ATOMIC_WRITE : Kind.WRITE, disk, lba, blocks, 0, both));
      } catch (DriveException e) {
        lostTrack("the host has failed to read an image");
      }
    }

    @Override
    public void unmapped(long lba, long blocks) {
      change(Entry.of(Kind.UNMAP, disk, lba, blocks, 0));
    }

    @Override
    public void zoneReset(long lba, long blocks) {
      append(Entry.of(Kind.ZONE_RESET, disk, lba, blocks, 0));
    }

    @Override
    public void zoneFinished(long lba, long blocks) {
      append(Entry.of(Kind.ZONE_FINISH, disk, lba, blocks, 0));
    }

    @Override
    public void writtenBack(long lba, long blocks) {
      if (blocks > 0) {
        flush(disk, lba, blocks);
      }
    }

    @Override
    public void sweepBegins() {
      stop(Kind.FORMAT, "a drive was formatted or erased");
    }

    @Override
    public void lostTrack(String cause) {
      stop(Kind.END, cause);
    }
  }
}
