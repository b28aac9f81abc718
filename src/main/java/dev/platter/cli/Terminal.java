package dev.platter.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What depends on whether a person is looking. */
final class Terminal {
  static final int OUT = 1;
  static final int ERR = 2;

  private Terminal() {}

  static boolean isOn(int fd) {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/" + fd))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  /** Text from a user, without what a terminal or an XML parser would act on. */
  static String plain(String text) {
    return text.replaceAll("[\\p{Cc}\\uFFFE\\uFFFF]", " ");
  }
}
