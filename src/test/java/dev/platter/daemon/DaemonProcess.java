package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A daemon in a process of its own, and a front end that sends it one command at a time. */
final class DaemonProcess implements AutoCloseable {
  static final String GOOD = "GOOD";
  static final String DEAD = "the daemon has died";
  static final String LAUNCHER = Path.of("scripts/platter").toAbsolutePath().toString();

  final Process daemon;
  final Path socket;
  private final Ram ram = new Ram();
  private FrontEnd frontEnd;
  CommandQueue queue;

  /** The command is followed by the option that names the socket. */
  DaemonProcess(Path folder, Map<String, String> environment, String... command)
      throws IOException, InterruptedException {
    socket = folder.resolve("socket");
    Files.deleteIfExists(socket);
    ProcessBuilder builder =
        new ProcessBuilder(
            Stream.concat(Arrays.stream(command), Stream.of("--socket-path", socket.toString()))
                .toList());
    builder.environment().putAll(environment);
    daemon =
        builder.redirectErrorStream(true).redirectOutput(folder.resolve("log").toFile()).start();
    while (!Files.exists(socket)) {
      assertThat(daemon.waitFor(10, TimeUnit.MILLISECONDS))
          .as(Files.readString(folder.resolve("log")))
          .isFalse();
    }
    connect();
    assertThat(send("00")).isEqualTo("06/29/01");
  }

  static DaemonProcess serve(Path image, Map<String, String> environment)
      throws IOException, InterruptedException {
    return new DaemonProcess(image.getParent(), environment, LAUNCHER, "serve", image.toString());
  }

  void reconnect() throws IOException {
    frontEnd.close();
    queue.close();
    connect();
  }

  /** Turns to another target, past its unit attention. */
  void select(int number) {
    queue.target = number;
    send("00");
  }

  String send(String cdb) {
    return send(cdb, new byte[0], 0);
  }

  String write(int lba, int blocks, int fill, boolean forced) {
    return send(
        "2a %02x %08x 00 %04x".formatted(forced ? 8 : 0, lba, blocks), blocksOf(blocks, fill), 0);
  }

  String read(int lba, int blocks) {
    return send("28 00 %08x 00 %04x".formatted(lba, blocks), new byte[0], 512 * blocks);
  }

  static byte[] blocksOf(int blocks, int fill) {
    byte[] bytes = new byte[512 * blocks];
    Arrays.fill(bytes, (byte) fill);
    return bytes;
  }

  byte[] received(int bytes) {
    return queue.received(bytes);
  }

  String send(String cdb, byte[] dataOut, int dataInBytes) {
    return queue.send(cdb, dataOut, dataInBytes);
  }

  CommandQueue addQueue(int number) throws IOException {
    return new CommandQueue(daemon, frontEnd, ram, number);
  }

  private void connect() throws IOException {
    frontEnd = FrontEnd.connect(socket);
    frontEnd.set(16, frontEnd.get(15));
    frontEnd.set(2, FrontEnd.FEATURES);
    ram.share(frontEnd, 0, Ram.SIZE);
    queue = addQueue(0);
  }

  @Override
  public void close() {
    daemon.destroy();
    daemon.onExit().join();
    frontEnd.close();
    queue.close();
    ram.close();
  }
}
