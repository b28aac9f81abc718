package dev.platter.virtio;

import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Nexus;
import dev.platter.vhost.Chain;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Carries commands to their targets and back. A command that ends on another thread is answered at
 * the next poll. If the VM is paused, that is when it resumes; after a reset, it is never.
 */
final class RequestQueue implements QueueHandler {

  /** The replies of a group are written together, so this bounds how long the first must wait. */
  private static final int GROUP_BYTES = 1 << 17;

  private final Virtqueue queue;
  private final Targets targets;
  private final Runnable onDetach;
  private final List<Request> all = new ArrayList<>();
  private final Deque<Request> idle = new ArrayDeque<>();
  private final Queue<Runnable> fromElsewhere = new ConcurrentLinkedQueue<>();
  private final Queue<Runnable> fromThisThread = new ArrayDeque<>();
  private final Request[] group = new Request[16];
  private final Chain[] chains = new Chain[group.length];

  private final List<Request> answered = new ArrayList<>();

  /** The ring's thread. It need not be volatile: a thread only compares it with itself. */
  private @Nullable Thread polling;

  private volatile boolean detached;

  RequestQueue(Virtqueue queue, Targets targets, Runnable onDetach) {
    this.queue = queue;
    this.targets = targets;
    this.onDetach = onDetach;
  }

  @Override
  public boolean poll() {
    polling = Thread.currentThread();
    boolean worked = false;
    while (submitGroup()) {
      worked = true;
    }
    // Only what is there now, or commands that work in steps could keep the poll from ending.
    for (int left = fromElsewhere.isEmpty() ? 0 : fromElsewhere.size(); left > 0; left--) {
      fromElsewhere.remove().run();
      worked = true;
    }
    while (!fromThisThread.isEmpty()) {
      fromThisThread.remove().run();
      worked = true;
    }
    return worked;
  }

  /** Goes through a few requests in step, so that their cache and TLB misses overlap. */
  private boolean submitGroup() {
    int popped = 0;
    for (long bytes = 0;
        popped < group.length && bytes < GROUP_BYTES && queue.pop(nextIdle().chain());
        popped++) {
      Request request = idle.pop();
      bytes += (long) request.chain().readable().length() + request.chain().writable().length();
      group[popped] = request;
      chains[popped] = request.chain();
    }
    if (popped > 1) {
      queue.prefetch(chains, popped);
    }
    int count = 0;
    for (int i = 0; i < popped; i++) {
      if (group[i].prepare(targets)) {
        group[count++] = group[i];
      }
    }
    for (int first = 0, end = 1; first < count; end++) {
      if (end == count || group[end].nexus() != group[first].nexus()) {
        group[first].nexus().submitAll(group, first, end);
        first = end;
      }
    }
    for (int i = 0; i < count; i++) {
      group[i].noteWaiting();
    }
    for (int i = 0; i < answered.size(); i++) {
      finish(answered.get(i));
    }
    answered.clear();
    return popped > 0;
  }

  private Request nextIdle() {
    if (idle.isEmpty()) {
      idle.push(new Request(this, new Chain(queue), (queue.features() & VirtioScsi.T10_PI) != 0));
      all.add(idle.element());
    }
    return idle.element();
  }

  /**
   * Even from the ring's own thread, the step waits for the next poll, so that others get a turn.
   */
  void resume(Request request, Runnable step) {
    fromElsewhere.add(
        () -> {
          try {
            step.run();
          } catch (RuntimeException | Error e) {
            giveUp(request, e);
          }
        });
    queue.wake();
  }

  boolean isDetached() {
    return detached;
  }

  /** Takes back a request that has its reply, from any thread. */
  void ended(Request request) {
    if (Thread.currentThread().equals(polling) && !request.hasWaited()) {
      answered.add(request);
    } else {
      later(() -> finish(request));
    }
  }

  void complain(String reason) {
    queue.complain(reason);
  }

  private void later(Runnable work) {
    if (Thread.currentThread().equals(polling)) {
      fromThisThread.add(work);
    } else {
      fromElsewhere.add(work);
      queue.wake();
    }
  }

  void giveUp(Request request, Throwable cause) {
    if (!(cause instanceof DataBuffer.UnreachableException)) {
      queue.reportBug("a command failed inside the target", cause);
    }
    request.refuse(ResponseCode.FAILURE);
    // The target may have kept it, so this object must not be reused for another command.
    request.retire();
    idle.remove(request);
    all.remove(request);
  }

  private void finish(Request request) {
    int written = request.writeReply();
    if (written < 0) {
      queue.withhold(request.chain());
    } else {
      queue.push(request.chain(), written);
    }
    if (!request.isRetired()) {
      idle.push(request);
    }
  }

  /**
   * Its commands must not stay in a task set, where they would hold up those of the next driver.
   */
  @Override
  public void detach() {
    detached = true;
    all.stream()
        .map(Request::holder)
        .filter(Objects::nonNull)
        .distinct()
        .toList()
        .forEach(Nexus::abortOrphans);
    onDetach.run();
  }
}
