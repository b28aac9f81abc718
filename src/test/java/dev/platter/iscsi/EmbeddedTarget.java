package dev.platter.iscsi;

import dev.platter.iscsi.keys.ChapSecrets;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Status;
import dev.platter.scsi.Task;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The protocol without sockets, threads or a real clock. Its target fills or reads each command's
 * buffer, and holds those of opcode FFh.
 */
final class EmbeddedTarget implements Nexus {
  static final int SHARED_BYTES = 2 << 20;

  private final Sessions sessions;
  private final List<EmbeddedChannel> channels = new ArrayList<>();

  EmbeddedTarget(ChapSecrets secrets) {
    sessions =
        new Sessions(
            List.of(Portal.parse("3260")),
            secrets,
            new Random(1),
            () -> Runnable::run,
            SHARED_BYTES);
    sessions.plug("iqn.2026-12.dev.platter:disk", id -> this);
  }

  EmbeddedChannel connect(byte[]... pdus) {
    EmbeddedChannel channel = new EmbeddedChannel();
    channel.freezeTime();
    channels.add(channel);
    sessions.accept(channel, 1);
    send(channel, pdus);
    return channel;
  }

  static void send(EmbeddedChannel channel, byte[]... pdus) {
    for (byte[] pdu : pdus) {
      if (channel.isOpen()) {
        channel.writeInbound(Unpooled.wrappedBuffer(pdu));
      }
    }
  }

  @Override
  public void submit(Task task) {
    ByteBuffer block = ByteBuffer.allocate(Math.max(512, task.dataOut().length()));
    task.dataOut().get(0, block, 0, task.dataOut().length());
    task.dataIn().put(task.cdb()[1] & 0xff, block, 0, task.cdb()[2] & 0xff);
    if (task.cdb()[0] != -1) {
      Status.end(task, Status.GOOD, Bytes.u16(task.cdb(), 3));
    }
  }

  @Override
  public Response manage(Nexus.Function function, int lun, long tag) {
    return Response.COMPLETE;
  }

  @Override
  public void onCapacityChange(Runnable listener) {}

  /** Ends its connections, and with them whatever they hold. */
  void disconnectAll() {
    channels.forEach(EmbeddedChannel::finishAndReleaseAll);
  }
}
