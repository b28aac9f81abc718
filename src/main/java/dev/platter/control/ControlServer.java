package dev.platter.control;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The control API: HTTP and JSON on a Unix socket. Requests run one at a time. */
public final class ControlServer implements AutoCloseable {

  /** Long enough for the traces to pass on their last records. */
  private static final long QUIET_MILLIS = 50;

  private static final long CLOSE_MILLIS = 2000;

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("control", true), NioIoHandler.newFactory());
  private final ExecutorService worker =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("control-work", true));
  private final ServerBootstrap bootstrap;
  private @Nullable Channel listening;

  public ControlServer(DriveRegistry drives) {
    Api api = new Api(drives);
    bootstrap =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerDomainSocketChannel.class)
            .childOption(ChannelOption.ALLOCATOR, UnpooledByteBufAllocator.DEFAULT)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel
                        .pipeline()
                        .addLast(
                            new HttpServerCodec(),
                            new BodyAggregator(),
                            new RequestHandler(api, worker));
                  }
                });
  }

  /**
   * Starts to listen, in place of any earlier socket. The caller sees to who can open the socket.
   */
  public void bind(Path socket) throws IOException {
    ChannelFuture bound = bootstrap.bind(UnixDomainSocketAddress.of(socket)).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    if (listening != null) {
      listening.close().awaitUninterruptibly();
    }
    listening = bound.channel();
  }

  @Override
  public void close() {
    worker.shutdown();
    try {
      // Its last answer still needs the event loop.
      worker.awaitTermination(CLOSE_MILLIS, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    loop.shutdownGracefully(QUIET_MILLIS, CLOSE_MILLIS, TimeUnit.MILLISECONDS)
        .awaitUninterruptibly();
  }
}
