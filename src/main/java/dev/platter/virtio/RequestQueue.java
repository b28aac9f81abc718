package dev.platter.virtio;

import dev.platter.vhost.Chain;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries commands to their targets and back. What happens to a command on another thread waits for
 * the next poll: after a pause that comes with the resume, and after a reset it never comes.
 */
final class RequestQueue implements QueueHandler {
  private static final Logger LOG = LoggerFactory.getLogger(RequestQueue.class);

  private final Virtqueue queue;
  private final Targets targets;
  private final Runnable onDetach;
  private final Deque<Request> idle = new ArrayDeque<>();
  private final Queue<Runnable> fromElsewhere = new ConcurrentLinkedQueue<>();
  private long failures;

  /** Needs no fence: a thread only asks whether it is the one, and sees its own writes. */
  private @Nullable Thread polling;

  RequestQueue(Virtqueue queue, Targets targets, Runnable onDetach) {
    this.queue = queue;
    this.targets = targets;
    this.onDetach = onDetach;
  }

  @Override
  public boolean poll() {
    polling = Thread.currentThread();
    boolean worked = false;
    while (submitNext()) {
      worked = true;
    }
    for (Runnable late = fromElsewhere.poll(); late != null; late = fromElsewhere.poll()) {
      late.run();
      worked = true;
    }
    return worked;
  }

  private boolean submitNext() {
    if (idle.isEmpty()) {
      idle.push(new Request(this, new Chain(queue), (queue.features() & VirtioScsi.T10_PI) != 0));
    }
    if (!queue.pop(idle.element().chain())) {
      return false;
    }
    Request request = idle.pop();
    try {
      request.submit(targets);
    } catch (RuntimeException e) {
      giveUp(request, e);
    }
    return true;
  }

  void resume(Request request, Runnable step) {
    later(
        () -> {
          try {
            step.run();
          } catch (RuntimeException e) {
            giveUp(request, e);
          }
        });
  }

  /** Takes back a request that has its reply, from any thread. */
  void ended(Request request) {
    if (Thread.currentThread().equals(polling) && !request.hasWaited()) {
      finish(request, request.writeReply());
    } else {
      later(() -> finishLate(request));
    }
  }

  void complain(String reason) {
    queue.complain(reason);
  }

  private void later(Runnable work) {
    fromElsewhere.add(work);
    if (!Thread.currentThread().equals(polling)) {
      queue.wake();
    }
  }

  private void giveUp(Request request, RuntimeException cause) {
    if (Long.bitCount(++failures) == 1) {
      LOG.error(
          "queue {}: a command failed inside the target ({} so far)",
          queue.index(),
          failures,
          cause);
    }
    request.refuse(ResponseCode.FAILURE);
    // The target may have kept it, so it must never stand for another command.
    request.retire();
    idle.remove(request);
  }

  private void finishLate(Request request) {
    if (request.chain().writable().isMapped()) {
      finish(request, request.writeReply());
    } else {
      complain("its buffers have left the memory table");
      finish(request, 0);
    }
  }

  private void finish(Request request, int written) {
    queue.push(request.chain(), written);
    if (!request.isRetired()) {
      idle.push(request);
    }
  }

  @Override
  public void detach() {
    onDetach.run();
  }
}
