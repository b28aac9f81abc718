package dev.platter.control;

import dev.platter.trace.TraceFormat;
import dev.platter.trace.TraceRecord;
import dev.platter.trace.Tracer;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/** Feeds a trace to one connection, as fast as that takes it and no faster. */
final class TraceStream {
  private static final long POLL_MILLIS = 20;

  private final Channel channel;
  private final Tracer.Reader reader;
  private final TraceFormat format;

  TraceStream(Channel channel, Tracer.Reader reader, TraceFormat format) {
    this.channel = channel;
    this.reader = reader;
    this.format = format;
  }

  void start() {
    channel.closeFuture().addListener(closed -> reader.close());
    write(format.header());
    channel.eventLoop().execute(this::feed);
  }

  @SuppressWarnings(
      "FutureReturnValueIgnored") // A failure closes the channel, which ends the rest.
  private void feed() {
    boolean more = true;
    try {
      while (more && channel.isWritable()) {
        TraceRecord record = reader.poll();
        long dropped = reader.takeDropped();
        more = record != null;
        write(dropped == 0 ? new byte[0] : format.dropped(dropped));
        write(record == null ? new byte[0] : format.encode(record));
      }
    } catch (IOException e) {
      channel.close();
    }
    if (reader.hasEnded()) {
      channel
          .writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT)
          .addListener(ChannelFutureListener.CLOSE);
    } else if (channel.flush().isActive()) {
      channel
          .eventLoop()
          .schedule(
              this::feed, more && channel.isWritable() ? 0 : POLL_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private void write(byte[] bytes) {
    if (bytes.length > 0) {
      channel
          .write(new DefaultHttpContent(Unpooled.wrappedBuffer(bytes)))
          .addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    }
  }
}
