package dev.platter.virtio;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** A target whose behaviour the first CDB byte picks. */
final class FakeNexus implements Nexus {
  static final int NOTHING = 0;
  static final int HOLD = 1;
  static final int READ = 2;
  static final int WRITE = 3;
  static final int CHECK = 4;
  static final int THROW = 5;
  static final int THROW_ERROR = 6;
  static final int THROW_LATER = 7;

  final BlockingQueue<Task> held = new LinkedBlockingQueue<>();
  final List<String> managed = new CopyOnWriteArrayList<>();
  final AtomicInteger orphanSearches = new AtomicInteger();
  volatile byte[] data = {};
  volatile Response response = Response.COMPLETE;
  volatile Runnable capacityListener = () -> {};

  @Override
  public void submit(Task task) {
    switch (task.cdb()[0]) {
      case HOLD -> held.add(task);
      case READ -> read(task);
      case WRITE -> {
        byte[] written = new byte[task.dataOut().length()];
        task.dataOut().get(0, ByteBuffer.wrap(written), 0, written.length);
        data = written;
        task.complete(0, new byte[0], written.length);
      }
      case CHECK -> task.complete(2, data, 0);
      case THROW -> throw new IllegalStateException("a bug in the target");
      case THROW_ERROR -> throw new StackOverflowError();
      case THROW_LATER ->
          task.resume(
              () -> {
                throw new AssertionError("a bug in the target");
              });
      default -> task.complete(0, new byte[0], 0);
    }
  }

  private void read(Task task) {
    byte[] bytes = data;
    if (bytes.length > task.dataIn().length()) {
      task.fail(Task.Failure.OVERRUN);
      return;
    }
    // The second part first, so that a copy starts in the middle of a buffer.
    int third = bytes.length / 3;
    task.dataIn().put(third, ByteBuffer.wrap(bytes), third, bytes.length - third);
    task.dataIn().put(0, ByteBuffer.wrap(bytes), 0, third);
    task.complete(0, new byte[0], bytes.length);
  }

  @Override
  public Response manage(Function function, int lun, long tag) {
    if (response == null) {
      throw new AssertionError("a bug in the target");
    }
    managed.add(function + " " + lun + " " + Long.toHexString(tag));
    for (Task task = held.poll(); task != null; task = held.poll()) {
      task.fail(function == Function.ABORT_TASK ? Task.Failure.ABORTED : Task.Failure.RESET);
    }
    return response;
  }

  @Override
  public void onCapacityChange(Runnable listener) {
    capacityListener = listener;
  }

  @Override
  public void abortOrphans() {
    orphanSearches.incrementAndGet();
  }
}
