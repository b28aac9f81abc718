package dev.platter.iscsi;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;

/** Asks for the rest of a write's data, with one R2T at a time, and checks what comes. */
final class Solicitation {
  private static final int R2T = 0x31;

  final IscsiTask task;
  private final Link link;
  private final int transferTag;
  private int r2tSn;
  private int dataSn;
  private int burstEnd;
  private boolean isSpoiled;

  Solicitation(Link link, IscsiTask task, int transferTag) {
    this.link = link;
    this.task = task;
    this.transferTag = transferTag;
  }

  void askForMore() {
    int length = Math.min(link.terms().maxBurst(), task.out.length() - task.out.filled());
    ByteBuf header =
        link.header(R2T, Pdu.FINAL, task.request.taskTag())
            .setLong(8, task.request.header().getLong(8));
    header
        .setInt(20, transferTag)
        .setInt(36, r2tSn++)
        .setInt(40, task.out.filled())
        .setInt(44, length);
    link.send(header, Unpooled.EMPTY_BUFFER, /* hasStatus= */ false, null);
    dataSn = 0;
    burstEnd = task.out.filled() + length;
  }

  /** Takes a Data-Out PDU. Returns whether that was the last of its burst. */
  boolean receive(Pdu pdu) {
    if (pdu.header().getInt(20) != transferTag) {
      return false;
    }
    isSpoiled |=
        !pdu.isIntact()
            || pdu.header().getInt(36) != dataSn++
            || pdu.header().getInt(40) != task.out.filled()
            || pdu.data().length > burstEnd - task.out.filled();
    if (!isSpoiled) {
      task.out.put(task.out.filled(), ByteBuffer.wrap(pdu.data()), 0, pdu.data().length);
    }
    if (!pdu.has(Pdu.FINAL)) {
      return false;
    }
    isSpoiled |= task.out.filled() != burstEnd;
    return true;
  }

  /** It changes whenever data has come, or has been asked for. */
  long position() {
    return (long) transferTag << 32 | task.out.filled();
  }

  /** RFC 7143, 7.9: data that is out of sequence counts as lost to a digest error. */
  boolean isSpoiled() {
    return isSpoiled;
  }
}
