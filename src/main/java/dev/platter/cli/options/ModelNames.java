package dev.platter.cli.options;

import dev.platter.model.Models;
import java.util.Iterator;

/** What the shell offers where a model goes. */
public final class ModelNames implements Iterable<String> {
  @Override
  public Iterator<String> iterator() {
    return Models.BUILT_IN.iterator();
  }
}
