package dev.platter.iscsi;

import dev.platter.iscsi.keys.ChapSecrets;
import dev.platter.runtime.DaemonThreads;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Promise;
import java.io.Closeable;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/**
 * The portals of a daemon. Each drive is LUN 0 of its own target, and each portal is a portal group
 * of its own.
 */
public final class IscsiServer implements Closeable {
  private static final String NAME_PREFIX = "iqn.2026-12.dev.platter:";
  private static final int MAX_SHARED_BYTES = 512 << 20;
  private static final long CLOSE_MILLIS = 2000;

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("iscsi", true), NioIoHandler.newFactory());
  private final List<Portal> portals = new CopyOnWriteArrayList<>();
  private final List<Channel> listeners = new ArrayList<>();
  private final Sessions sessions;

  private IscsiServer(@Nullable ChapSecrets secrets) {
    sessions =
        new Sessions(
            portals,
            secrets,
            new SecureRandom(),
            () -> DaemonThreads.pool("iscsi-session", 1),
            (int) Math.min(MAX_SHARED_BYTES, Runtime.getRuntime().maxMemory() / 2));
  }

  /** Takes the addresses. Connections wait until {@link #start}. */
  public static IscsiServer bind(IscsiOptions options) throws IOException {
    IscsiServer server = new IscsiServer(options.secrets());
    try {
      for (Portal portal : options.portals()) {
        server.listen(portal);
      }
      return server;
    } catch (IOException | RuntimeException e) {
      server.close();
      throw e;
    }
  }

  public void start() {
    listeners.forEach(listener -> listener.config().setAutoRead(true));
  }

  public int portals() {
    return portals.size();
  }

  /** A free name for the target of an image, from its file's name. */
  public String nameFor(Path image) {
    String stem =
        String.valueOf(image.getFileName())
            .replaceFirst("(?<=.)\\.(img|raw)$", "")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9.-]+", "-");
    String name = NAME_PREFIX + stem.substring(0, Math.min(stem.length(), 160));
    return IntStream.iterate(1, number -> number + 1)
        .mapToObj(number -> number == 1 ? name : name + "-" + number)
        .filter(free -> !sessions.hasTarget(free))
        .findFirst()
        .orElseThrow();
  }

  /** One for each portal, as libiscsi and QEMU take them. */
  public List<String> urlsOf(String target) {
    return portals.stream().map(portal -> "iscsi://" + portal + "/" + target + "/0").toList();
  }

  public void plug(String target, Connector connector) {
    sessions.plug(target, connector);
  }

  /** Closes its connections too. */
  public void unplug(String target) {
    sessions.unplug(target);
    if (!loop.isShuttingDown()) {
      loop.submit(() -> sessions.closeAll(target::equals)).awaitUninterruptibly();
    }
  }

  /** The sessions end first, as their last work comes back to the event loop. */
  @Override
  public void close() {
    if (!loop.isShuttingDown()) {
      listeners.forEach(listener -> listener.close().awaitUninterruptibly());
      Promise<@Nullable Void> ended = loop.next().newPromise();
      loop.execute(() -> sessions.shutDown(() -> ended.trySuccess(null)));
      ended.awaitUninterruptibly(CLOSE_MILLIS);
    }
    loop.shutdownGracefully(0, CLOSE_MILLIS, TimeUnit.MILLISECONDS).awaitUninterruptibly();
  }

  private void listen(Portal portal) throws IOException {
    int number = portals.size() + 1;
    ServerBootstrap bootstrap =
        new ServerBootstrap()
            .group(loop)
            .option(ChannelOption.AUTO_READ, false)
            .childOption(ChannelOption.ALLOCATOR, PooledByteBufAllocator.DEFAULT)
            .childOption(
                ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(1 << 19, 1 << 20))
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    sessions.accept(channel, number);
                  }
                });
    if (portal.address() instanceof InetSocketAddress inet) {
      // Of that family alone, or Java would take 0.0.0.0 for IPv6's wildcard too.
      SocketProtocolFamily family =
          inet.getAddress() instanceof Inet6Address
              ? SocketProtocolFamily.INET6
              : SocketProtocolFamily.INET;
      bootstrap.channelFactory(
          () -> new NioServerSocketChannel(SelectorProvider.provider(), family));
      // The kernel finds a peer that has vanished within a minute. A ping would also end one that
      // is merely paused.
      bootstrap
          .childOption(ChannelOption.SO_KEEPALIVE, true)
          .childOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE), 30)
          .childOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPINTERVAL), 10)
          .childOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPCOUNT), 3);
    } else {
      bootstrap.channel(NioServerDomainSocketChannel.class);
    }
    ChannelFuture bound = bootstrap.bind(portal.address()).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(
          "cannot listen on "
              + portal
              + " ("
              + bound.cause().getMessage()
              + "); choose another address or port",
          bound.cause());
    }
    listeners.add(bound.channel());
    portals.add(new Portal(bound.channel().localAddress(), portal.shownAs()));
  }
}
