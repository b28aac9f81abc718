package dev.platter.guest;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.List;

/**
 * The program that QEMU starts for each iSCSI connection of the guest. It joins its standard
 * streams to a portal's Unix socket.
 */
public final class Relay {
  private Relay() {}

  /** The words that start it, before the socket's name. */
  public static List<String> command() {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-XX:+UseSerialGC",
        "-XX:TieredStopAtLevel=1",
        "-XX:-UsePerfData",
        "-Xlog:disable",
        "-Xmx16m",
        "-cp",
        Recipe.ownClasses().toString(),
        Relay.class.getName());
  }

  /** Ends when either side does. */
  public static void main(String[] args) throws IOException {
    SocketChannel portal = SocketChannel.open(UnixDomainSocketAddress.of(args[0]));
    new Thread(() -> pump(portal, new FileOutputStream(FileDescriptor.out).getChannel())).start();
    pump(new FileInputStream(FileDescriptor.in).getChannel(), portal);
  }

  private static void pump(ReadableByteChannel from, WritableByteChannel to) {
    ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 18);
    try {
      while (from.read(buffer.clear()) >= 0) {
        for (buffer.flip(); buffer.hasRemaining(); ) {
          to.write(buffer);
        }
      }
    } catch (IOException e) {
      // That is an end too.
    }
    Runtime.getRuntime().halt(0);
  }
}
