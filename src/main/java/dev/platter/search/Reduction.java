package dev.platter.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Delta debugging: makes a failing list as short as it can. */
public final class Reduction {
  /** Whether a case still fails as the first did. */
  public interface Trial<C> {
    boolean fails(C subject) throws IOException;
  }

  private Reduction() {}

  /** Leaves out ever smaller runs, down to single items. It may leave none. */
  public static <T> List<T> of(List<T> failing, Trial<List<T>> trial) throws IOException {
    List<T> items = failing;
    for (int size = items.size(); size > 0; size = size == 1 ? 0 : (size + 1) / 2) {
      for (int end = items.size(); end > 0; end -= size) {
        List<T> fewer = new ArrayList<>(items);
        fewer.subList(Math.max(0, end - size), end).clear();
        if ((!fewer.isEmpty() || size == failing.size()) && trial.fails(fewer)) {
          items = fewer;
        }
      }
    }
    return items;
  }
}
