package dev.platter.cli;

import java.nio.file.Path;
import java.util.regex.Pattern;

/** The options that attach QEMU to a daemon, ready to paste into a shell. */
final class QemuOptions {
  private static final Pattern PLAIN_WORD = Pattern.compile("[\\w,=./:@%+-]+");

  private QemuOptions() {}

  static String forSocket(Path socket) {
    // QEMU reads a doubled comma as a literal one.
    String path = socket.toAbsolutePath().toString().replace(",", ",,");
    return String.join(
        " \\\n",
        "  -m 1G -object memory-backend-memfd,id=mem,size=1G,share=on -machine memory-backend=mem",
        "  -chardev " + quote("socket,id=platter,path=" + path),
        "  -device vhost-user-scsi-pci,chardev=platter");
  }

  private static String quote(String word) {
    return PLAIN_WORD.matcher(word).matches() ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
