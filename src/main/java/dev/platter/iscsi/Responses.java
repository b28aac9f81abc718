package dev.platter.iscsi;

import dev.platter.scsi.Status;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.Objects;

/** Sends the data and the status of a command that has ended (RFC 7143, 11.4 and 11.7). */
final class Responses {
  private static final int DATA_IN = 0x25;
  private static final int OVERFLOW = 0x04;
  private static final int UNDERFLOW = 0x02;
  private static final int HAS_STATUS = 0x01;
  private static final int TARGET_FAILURE = 1;

  private Responses() {}

  /** {@code whenSent} runs once the task's memory is no longer needed. */
  static void send(Link link, IscsiTask task, Runnable whenSent) {
    int tag = task.request.taskTag();
    int length = Math.min(task.transferred, task.in.filled());
    // A command that moves data against the direction of its PDU has had no room at all.
    boolean isIn = task.in.wasWritten() || (task.transferred == 0 && task.in.length() > 0);
    long room = (isIn ? task.in : task.out).length() == 0 ? 0 : task.expected;
    long excess =
        task.failure != null
            ? 0
            : (task.transferred > room || !isIn ? task.transferred : length) - room;
    int residual = excess > 0 ? OVERFLOW : excess < 0 ? UNDERFLOW : 0;
    boolean statusGoesWithData = task.status == Status.GOOD && task.sense.length == 0 && length > 0;
    int dataSn = 0;
    for (int at = 0; at < length; ) {
      int burstLeft = link.terms().maxBurst() - at % link.terms().maxBurst();
      int size = Math.min(length - at, Math.min(burstLeft, link.terms().peerSegment()));
      boolean isLast = at + size == length;
      ByteBuf header =
          link.header(DATA_IN, isLast || size == burstLeft ? Pdu.FINAL : 0, tag)
              .setInt(20, Pdu.NO_TAG)
              .setInt(36, dataSn++)
              .setInt(40, at);
      if (isLast && statusGoesWithData) {
        header.setByte(1, Pdu.FINAL | residual | HAS_STATUS).setInt(44, (int) Math.abs(excess));
      }
      link.send(
          header,
          Objects.requireNonNull(task.memory).retainedSlice(at, size),
          isLast && statusGoesWithData,
          isLast ? whenSent : () -> {});
      at += size;
    }
    if (!statusGoesWithData) {
      ByteBuf header =
          link.headerFor(task.request, Pdu.FINAL | residual)
              .setByte(2, task.failure == null ? 0 : TARGET_FAILURE)
              .setByte(3, task.status);
      link.respond(
          header.setInt(36, dataSn).setInt(44, (int) Math.abs(excess)),
          task.sense.length == 0
              ? task.sense
              : ByteBuffer.allocate(2 + task.sense.length)
                  .putShort((short) task.sense.length)
                  .put(task.sense)
                  .array());
    }
    if (length == 0) {
      whenSent.run();
    }
  }
}
