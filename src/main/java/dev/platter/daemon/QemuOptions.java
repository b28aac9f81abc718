package dev.platter.daemon;

import dev.platter.input.Sizes;
import java.nio.file.Path;
import java.util.List;

/** The options that attach QEMU to a daemon. */
public final class QemuOptions {
  private QemuOptions() {}

  /** With a guest of this much memory, which has to be shared. */
  public static List<String> forSocket(Path socket, String size) {
    // A backend's size counts bytes, so both get a unit.
    String memory = size.matches("\\d+[MGT]") ? size : mebibytes(size) + "M";
    // QEMU reads a doubled comma as a literal one.
    String path = socket.toAbsolutePath().toString().replace(",", ",,");
    return List.of(
        "-m",
        memory,
        "-object",
        "memory-backend-memfd,id=mem,size=" + memory + ",share=on",
        "-machine",
        "memory-backend=mem",
        "-chardev",
        "socket,id=platter,path=" + path,
        "-device",
        "vhost-user-scsi-pci,chardev=platter");
  }

  /**
   * As for QEMU's -m, a small bare number counts mebibytes. A mistake is an
   * IllegalArgumentException.
   */
  public static long mebibytes(String size) {
    return Sizes.parse(size.matches("\\d{1,6}") ? size + "M" : size) >> 20;
  }
}
