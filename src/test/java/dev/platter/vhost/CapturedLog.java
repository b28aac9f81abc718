package dev.platter.vhost;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Collects what the back end logs to standard error. */
public final class CapturedLog implements AutoCloseable {
  private final PrintStream original = System.err;
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

  public CapturedLog() {
    System.setErr(new PrintStream(bytes, true, UTF_8));
  }

  public List<String> lines() {
    return bytes.toString(UTF_8).lines().toList();
  }

  @Override
  public void close() {
    System.setErr(original);
  }
}
