package dev.platter.trace;

import dev.platter.input.Fields;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.ForwardingNexus;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.task.QueuedTask;
import dev.platter.scsi.task.TaskSet;
import dev.platter.scsi.task.Waiting;
import dev.platter.scsi.unit.CommandTable;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Shows a target's commands to its readers as they end. Without a reader it does nothing. */
public final class Tracer {
  public static final int MAX_READERS = 8;
  static final int BACKLOG = 4096;

  private static final int MAX_NAMED = 3;

  private final CommandTable table;
  private final TaskSet tasks;
  private final Ticker ticker;
  private final long startMicros;
  private final long startNanos;
  private final List<Reader> readers = new CopyOnWriteArrayList<>();
  private final AtomicLong sequence = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();
  private volatile boolean closed;

  public Tracer(CommandTable table, TaskSet tasks, Ticker ticker, Instant now) {
    this.tasks = tasks;
    this.table = table;
    this.ticker = ticker;
    startMicros = ChronoUnit.MICROS.between(Instant.EPOCH, now);
    startNanos = ticker.nanos();
  }

  /** The records for one reader. When it falls behind they are dropped, and the disk goes on. */
  public final class Reader implements AutoCloseable {
    private final BlockingQueue<Supplier<TraceRecord>> backlog = new ArrayBlockingQueue<>(BACKLOG);
    private final AtomicLong missed = new AtomicLong();

    public @Nullable TraceRecord poll() {
      Supplier<TraceRecord> next = backlog.poll();
      return next == null ? null : next.get();
    }

    /** How many records it has missed since the last call. */
    public long takeDropped() {
      return missed.getAndSet(0);
    }

    /** Whether there will be no more. */
    public boolean hasEnded() {
      return closed && backlog.isEmpty();
    }

    @Override
    public void close() {
      readers.remove(this);
    }
  }

  /** Null if there are too many. */
  public synchronized @Nullable Reader open() {
    if (readers.size() == MAX_READERS) {
      return null;
    }
    Reader reader = new Reader();
    readers.add(reader);
    return reader;
  }

  public int readers() {
    return readers.size();
  }

  /** The records that any reader has missed. */
  public long dropped() {
    return dropped.get();
  }

  /** Tells the readers that the drive has gone. */
  public void end() {
    closed = true;
  }

  public Nexus wrap(Nexus traced, NexusId id) {
    return new ForwardingNexus(traced) {
      @Override
      public Task enter(Task task) {
        return nexus.enter(readers.isEmpty() ? task : trace(task));
      }

      @Override
      public void submit(Task task) {
        boolean isNew =
            !readers.isEmpty()
                && task.layer(QueuedTask.class) == null
                && task.layer(TracedTask.class) == null;
        Task submitted = isNew ? trace(task) : task;
        TracedTask traced = submitted.layer(TracedTask.class);
        if (traced != null) {
          traced.keepParameters();
        }
        nexus.submit(submitted);
      }

      private Task trace(Task task) {
        return new TracedTask(task, id, table.find(task.cdb()), Tracer.this);
      }

      @Override
      public void submitAll(Task[] tasks, int from, int to) {
        if (readers.isEmpty()) {
          nexus.submitAll(tasks, from, to);
        } else {
          super.submitAll(tasks, from, to);
        }
      }

      @Override
      public Response manage(Nexus.Function function, int lun, long tag) {
        return tracing(id, function, lun, tag).apply(nexus.manage(function, lun, tag));
      }

      @Override
      public void schedule(
          Nexus.Function function, int lun, long tag, Consumer<Supplier<Response>> whenDue) {
        UnaryOperator<Response> tracing = tracing(id, function, lun, tag);
        nexus.schedule(function, lun, tag, call -> whenDue.accept(() -> tracing.apply(call.get())));
      }
    };
  }

  long micros() {
    return startMicros + (ticker.nanos() - startNanos) / 1000;
  }

  void publish(LongFunction<TraceRecord> record) {
    long number = sequence.incrementAndGet();
    for (Reader reader : readers) {
      if (!reader.backlog.offer(() -> record.apply(number))) {
        reader.missed.incrementAndGet();
        dropped.incrementAndGet();
      }
    }
  }

  /** Sees a function arrive, and returns what traces its response. */
  private UnaryOperator<Nexus.Response> tracing(
      NexusId id, Nexus.Function function, int lun, long tag) {
    long arrival = micros();
    String name = function.name().replace('_', ' ');
    String details = lun == 0 ? commandsOf(id, function, tag) : "";
    return response -> {
      long latency = micros() - arrival;
      publish(
          number ->
              new TraceRecord(
                  number,
                  arrival,
                  latency,
                  lun,
                  Long.toHexString(tag),
                  "",
                  name,
                  details,
                  "",
                  "",
                  "",
                  0,
                  0,
                  0,
                  null,
                  "",
                  Fields.word(response),
                  TraceRecord.Remote.of(id)));
      return response;
    };
  }

  /** Those that a function finds in the task set. */
  private String commandsOf(NexusId id, Nexus.Function function, long tag) {
    List<Waiting> found = tasks.list(TaskSet.scopeOf(function, id, tag));
    if (found.isEmpty()) {
      return function == Nexus.Function.ABORT_TASK ? "of no waiting command" : "";
    }
    return found.stream()
            .limit(MAX_NAMED)
            .map(task -> table.describe(task.cdb()))
            .collect(Collectors.joining(", ", "of ", ""))
        + (found.size() > MAX_NAMED ? " and " + (found.size() - MAX_NAMED) + " more" : "");
  }
}
