package dev.platter.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.PrintStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One QEMU process, and the sockets that it connects to. It ends with the thread that has started
 * it.
 */
final class Qemu implements AutoCloseable {
  private final Path work;
  private final List<Closeable> sockets = new CopyOnWriteArrayList<>();
  private final List<String> unreported = new ArrayList<>();
  private @Nullable PrintStream reports;
  private @Nullable Process process;
  private CompletableFuture<Void> errorsRead = CompletableFuture.completedFuture(null);
  private volatile boolean wasInterrupted;
  private volatile boolean hasTimedOut;

  /** A socket that QEMU is going to connect to. */
  record Listener(Path path, ServerSocketChannel channel) {}

  Qemu(Path work) {
    this.work = work;
  }

  /** A name for a socket that is free. */
  Path socketName(String name) throws IOException {
    Path path = work.resolve(name + ".sock");
    Files.deleteIfExists(path);
    return path;
  }

  Listener listen(String name) throws IOException {
    Path path = socketName(name);
    ServerSocketChannel channel = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    sockets.add(channel);
    return new Listener(path, channel.bind(UnixDomainSocketAddress.of(path)));
  }

  /** It fails once QEMU has ended. */
  SocketChannel accept(Listener listener) throws IOException {
    SocketChannel channel = listener.channel.accept();
    sockets.add(channel);
    return channel;
  }

  void start(List<String> options, boolean onTheTerminal) throws IOException {
    ProcessBuilder builder =
        Programs.tiedToThisThread(options).redirectOutput(ProcessBuilder.Redirect.DISCARD);
    if (onTheTerminal) {
      builder
          .redirectInput(ProcessBuilder.Redirect.INHERIT)
          .redirectOutput(ProcessBuilder.Redirect.INHERIT);
    }
    Process started = builder.start();
    process = started;
    errorsRead =
        Programs.inThread(
            () -> {
              started.errorReader(UTF_8).lines().forEach(this::report);
              closeSockets();
            });
  }

  /** Until then QEMU's messages wait, since a failure to restore is none of the user's business. */
  synchronized void reportTo(PrintStream err) {
    reports = err;
    unreported.forEach(err::println);
  }

  /** Ends it after some time; zero for never. */
  void limitTo(Duration time) {
    Process running = process();
    if (!time.isZero()) {
      CompletableFuture.delayedExecutor(time.toNanos(), TimeUnit.NANOSECONDS)
          .execute(
              () -> {
                hasTimedOut = running.isAlive();
                Programs.end(running);
              });
    }
  }

  Process process() {
    return Objects.requireNonNull(process);
  }

  boolean hasTimedOut() {
    return hasTimedOut;
  }

  /** By the terminal's key, which reaches this process too. It is known after {@link #close}. */
  boolean wasInterrupted() {
    return wasInterrupted;
  }

  @Override
  public void close() {
    if (process != null) {
      Programs.end(process);
    }
    // A relay may hold QEMU's standard error open for a moment.
    errorsRead.completeOnTimeout(null, 1, TimeUnit.SECONDS).exceptionally(closed -> null).join();
    closeSockets();
  }

  private synchronized void report(String line) {
    if (line.startsWith("KVM internal error") || line.startsWith("KVM: entry failed")) {
      // QEMU would pause for good.
      process().destroy();
      line += "; set PLATTER_KVM=off to emulate the guest";
    }
    wasInterrupted |= line.contains(": terminating on signal 2");
    if (line.contains(": terminating on signal")) {
      return;
    }
    if (reports == null) {
      unreported.add(line);
    } else {
      reports.println(line);
    }
  }

  private void closeSockets() {
    for (Closeable socket : sockets) {
      try {
        socket.close();
      } catch (IOException e) {
        // Nothing was left to send.
      }
    }
  }
}
