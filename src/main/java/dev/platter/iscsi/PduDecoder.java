package dev.platter.iscsi;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.nio.ByteBuffer;
import java.util.List;

/** Cuts a connection's bytes into PDUs, and checks their sizes and digests. */
final class PduDecoder extends ByteToMessageDecoder {
  private final Link link;

  PduDecoder(Link link) {
    this.link = link;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (link.isClosing() || link.isSilent()) {
      in.skipBytes(in.readableBytes());
    }
    link.hasPartOfAPdu = true;
    if (in.readableBytes() < Pdu.HEADER_BYTES) {
      return;
    }
    int start = in.readerIndex();
    int headerBytes = Pdu.HEADER_BYTES + 4 * in.getUnsignedByte(start + 4);
    int dataAt = headerBytes + (link.terms().headerDigest() ? Link.DIGEST_BYTES : 0);
    if (in.readableBytes() < dataAt) {
      return;
    }
    int dataBytes = in.getUnsignedMedium(start + 5);
    int padded = (dataBytes + 3) & -4;
    boolean hasDigest = link.terms().dataDigest() && dataBytes > 0;
    int total = dataAt + padded + (hasDigest ? Link.DIGEST_BYTES : 0);
    if (dataAt > headerBytes && !hasItsDigest(in, start, headerBytes)) {
      link.drop("a header digest is wrong");
    } else if (dataBytes > link.terms().ownSegment()) {
      link.drop("a PDU has more data than was agreed, or it is no iSCSI");
    } else if (in.readableBytes() >= total) {
      out.add(
          new Pdu(
              ByteBuffer.wrap(ByteBufUtil.getBytes(in, start, headerBytes)),
              ByteBufUtil.getBytes(in, start + dataAt, dataBytes),
              !hasDigest || hasItsDigest(in, start + dataAt, padded)));
      in.skipBytes(total);
      link.pdusReceived++;
      link.hasPartOfAPdu = false;
    }
  }

  private static boolean hasItsDigest(ByteBuf in, int start, int length) {
    return Link.digestOf(in.slice(start, length), 0) == in.getIntLE(start + length);
  }
}
