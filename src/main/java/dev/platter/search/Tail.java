package dev.platter.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;

/** Keeps the last lines of a program's output, however much that writes. Any thread may use it. */
public final class Tail extends OutputStream {
  private static final int MAX_LINE_BYTES = 500;

  private final int most;
  private final Predicate<String> taker;
  private final Deque<String> lines = new ArrayDeque<>();
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();

  /** The taker sees each line first, and says whether it has taken it out. */
  public Tail(int most, Predicate<String> taker) {
    this.most = most;
    this.taker = taker;
  }

  @Override
  public synchronized void write(int next) {
    if (next == '\n') {
      endLine();
    } else if (line.size() < MAX_LINE_BYTES) {
      line.write(next);
    }
  }

  /** Without the blank ones. It starts anew. */
  public synchronized List<String> take() {
    endLine();
    List<String> all = List.copyOf(lines);
    lines.clear();
    return all;
  }

  private void endLine() {
    String text = line.toString(UTF_8).stripTrailing();
    line.reset();
    if (!text.isEmpty() && !taker.test(text)) {
      lines.add(text);
    }
    if (lines.size() > most) {
      lines.remove();
    }
  }
}
