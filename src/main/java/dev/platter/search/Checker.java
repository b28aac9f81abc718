package dev.platter.search;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;

/**
 * Judges cases, one at a time. An {@link InterruptedIOException} means that the user has had
 * enough.
 */
public interface Checker<C> extends Closeable {
  Verdict check(C subject) throws IOException;

  /** Throws away all that earlier checks may have left. The next check starts afresh. */
  @Override
  void close() throws IOException;
}
