package dev.platter.guest;

import dev.platter.input.Sizes;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The options that attach QEMU to a daemon. */
public final class QemuOptions {
  static final String ADAPTER = "vhost-user-scsi-pci";

  private QemuOptions() {}

  /** With a guest of this much memory, which has to be shared. */
  public static List<String> forSocket(Path socket, String size) {
    // A backend's size counts bytes, so both get a unit.
    String memory = size.matches("\\d+[MGT]") ? size : mebibytes(size) + "M";
    return Stream.concat(
            memory(memory, "memory-backend-memfd").stream(), adapter(socket, "").stream())
        .toList();
  }

  static List<String> memory(String size, String backend) {
    return List.of(
        "-m",
        size,
        "-object",
        backend + ",id=mem,size=" + size + ",share=on",
        "-machine",
        "memory-backend=mem");
  }

  static List<String> adapter(Path socket, String moreOfTheSocket) {
    return List.of(
        "-chardev",
        "socket,id=platter,path=" + escape(socket.toAbsolutePath()) + moreOfTheSocket,
        "-device",
        ADAPTER + ",chardev=platter");
  }

  /** QEMU reads a doubled comma as a literal one. */
  static String escape(Object value) {
    return value.toString().replace(",", ",,");
  }

  /**
   * As for QEMU's -m, a small bare number counts mebibytes. A mistake is an
   * IllegalArgumentException.
   */
  public static long mebibytes(String size) {
    return Sizes.parse(size.matches("\\d{1,6}") ? size + "M" : size) >> 20;
  }
}
