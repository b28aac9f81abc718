package dev.platter.virtio;

import dev.platter.scsi.Nexus;
import dev.platter.vhost.Chain;
import dev.platter.vhost.GuestMemoryException;
import dev.platter.vhost.QueueHandler;
import dev.platter.vhost.Virtqueue;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers task management functions (TMF) and asynchronous notification (AN) requests. */
final class ControlQueue implements QueueHandler {
  private static final int TMF = 0;
  private static final int AN_QUERY = 1;
  private static final int AN_SUBSCRIBE = 2;

  private static final int TMF_SUBTYPE = 4;
  private static final int TMF_LUN = 8;
  private static final int TMF_TAG = 16;
  private static final int TMF_BYTES = 24;
  private static final int AN_LUN = 4;
  private static final int AN_BYTES = 16;

  /** Indexed by subtype. */
  private static final List<Nexus.Function> FUNCTIONS =
      List.of(
          Nexus.Function.ABORT_TASK,
          Nexus.Function.ABORT_TASK_SET,
          Nexus.Function.CLEAR_ACA,
          Nexus.Function.CLEAR_TASK_SET,
          Nexus.Function.NEXUS_RESET,
          Nexus.Function.LOGICAL_UNIT_RESET,
          Nexus.Function.QUERY_TASK,
          Nexus.Function.QUERY_TASK_SET);

  private final Virtqueue queue;
  private final Targets targets;
  private final Set<Virtqueue> requestQueues;
  private final Chain chain;
  private final ByteBuffer request = ByteBuffer.allocate(TMF_BYTES).order(ByteOrder.LITTLE_ENDIAN);

  /** Set while a function waits to run, which a fault rule can delay. */
  private @Nullable CompletableFuture<Supplier<Nexus.Response>> due;

  ControlQueue(Virtqueue queue, Targets targets, Set<Virtqueue> requestQueues) {
    this.queue = queue;
    this.targets = targets;
    this.requestQueues = requestQueues;
    chain = new Chain(queue);
  }

  @Override
  public boolean poll() {
    if (due == null) {
      if (!queue.pop(chain)) {
        return false;
      }
      begin();
      return true;
    }
    if (!due.isDone()) {
      return false;
    }
    byte response = perform(due.join());
    due = null;
    answer(ByteBuffer.allocate(1), response);
    return true;
  }

  /** Answers the chain that was just popped, or else sets {@link #due}. */
  private void begin() {
    int length = Math.min(chain.readable().length(), TMF_BYTES);
    try {
      chain.readable().get(0, request, 0, length);
    } catch (GuestMemoryException e) {
      queue.complain(String.valueOf(e.getMessage()));
      answer(ByteBuffer.allocate(1), ResponseCode.FAILURE);
      return;
    }
    int type = length >= Integer.BYTES ? request.getInt(0) : TMF;
    boolean notification = type == AN_QUERY || type == AN_SUBSCRIBE;
    // An AN reply starts with the events that we support: none, as they concern only MMC drives.
    ByteBuffer reply = ByteBuffer.allocate(notification ? Integer.BYTES + 1 : 1);
    byte response;
    if (chain.isMalformed() || chain.writable().length() < reply.capacity()) {
      response = ResponseCode.FAILURE;
    } else if (type == TMF && length == TMF_BYTES) {
      response = schedule();
      if (due != null) {
        return;
      }
    } else if (notification && length >= AN_BYTES) {
      response =
          targets.find(request.getLong(AN_LUN)) == null ? ResponseCode.BAD_TARGET : ResponseCode.OK;
    } else {
      queue.complain("it is too short or of an unknown type");
      response = ResponseCode.FAILURE;
    }
    answer(reply, response);
  }

  /** The response is the last byte of the reply. */
  private void answer(ByteBuffer reply, byte response) {
    if (chain.writable().length() >= reply.capacity()) {
      try {
        chain.writable().put(0, reply.put(reply.capacity() - 1, response), 0, reply.capacity());
        queue.push(chain, reply.capacity());
      } catch (GuestMemoryException e) {
        queue.complain(String.valueOf(e.getMessage()));
        queue.withhold(chain);
      }
    } else if (chain.isMalformed()) {
      queue.withhold(chain);
    } else {
      queue.complain("it has no room for a response");
      queue.push(chain, 0);
    }
  }

  /** Sets {@link #due}, or else returns why it cannot. */
  private byte schedule() {
    Nexus nexus = targets.find(request.getLong(TMF_LUN));
    if (nexus == null) {
      return ResponseCode.BAD_TARGET;
    }
    int subtype = request.getInt(TMF_SUBTYPE);
    if (subtype < 0 || subtype >= FUNCTIONS.size()) {
      return ResponseCode.FUNCTION_REJECTED;
    }
    // Commands sent before the function must have reached the target, or it would miss them.
    requestQueues.forEach(Virtqueue::awaitPoll);
    CompletableFuture<Supplier<Nexus.Response>> call = new CompletableFuture<>();
    due = call;
    try {
      nexus.schedule(
          FUNCTIONS.get(subtype),
          Targets.lun(request.getLong(TMF_LUN)),
          request.getLong(TMF_TAG),
          ready -> {
            call.complete(ready);
            queue.wake();
          });
    } catch (RuntimeException | Error e) {
      due = null;
      return failed(e);
    }
    return ResponseCode.OK;
  }

  private byte perform(Supplier<Nexus.Response> function) {

    Nexus.Response response;
    try {
      response = function.get();
    } catch (RuntimeException | Error e) {
      return failed(e);
    }
    // Once it has our answer, the driver frees the commands that the function ended.
    requestQueues.forEach(Virtqueue::awaitPoll);
    return switch (response) {
      case COMPLETE -> ResponseCode.OK;
      case SUCCEEDED -> ResponseCode.FUNCTION_SUCCEEDED;
      case REJECTED -> ResponseCode.FUNCTION_REJECTED;
      case INCORRECT_LUN -> ResponseCode.INCORRECT_LUN;
    };
  }

  private byte failed(Throwable cause) {
    queue.reportBug("a task management function failed inside the target", cause);
    return ResponseCode.FAILURE;
  }
}
