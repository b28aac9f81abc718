package dev.platter.daemon;

import java.nio.file.Path;
import java.util.List;

/** The options that attach QEMU to a daemon. */
public final class QemuOptions {
  private QemuOptions() {}

  /** With a guest of this much memory, such as {@code 1G}, which has to be shared. */
  public static List<String> forSocket(Path socket, String memory) {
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
}
