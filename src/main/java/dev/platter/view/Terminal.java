package dev.platter.view;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tells whether output goes to a terminal, and keeps users' text from controlling one. */
public final class Terminal {
  public static final int OUT = 1;
  public static final int ERR = 2;

  private Terminal() {}

  public static boolean isOn(int fd) {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/" + fd))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  /** Text from a user, without what a terminal or an XML parser would act on. */
  public static String plain(String text) {
    return text.replaceAll("[\\p{Cc}\\uFFFE\\uFFFF]", " ");
  }

  /** Writes an error or a notice as one line. */
  public static void report(PrintWriter err, String message) {
    err.println("platter: " + plain(message));
  }
}
