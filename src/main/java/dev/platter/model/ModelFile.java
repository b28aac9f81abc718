package dev.platter.model;

import dev.platter.model.key.KeyType;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** A model as text: what its file said, and every key's value. */
public final class ModelFile {
  /**
   * The value of one key.
   *
   * @param documented a source on the real drive states it; otherwise it is assumed
   */
  record Setting(Object value, boolean documented) {}

  static final String BUILT_IN_KEY = "built-in";

  /** By key, in the order of their declarations. */
  final Map<String, Setting> settings;

  private final String source;
  private final boolean builtIn;

  ModelFile(String source, boolean builtIn, Map<String, Setting> settings) {
    this.source = source;
    this.builtIn = builtIn;
    this.settings = settings;
  }

  /** The text that it was read from. */
  public String source() {
    return source;
  }

  /** Whether it came with some release of Platter, and not from a user, whatever its name. */
  public boolean isBuiltIn() {
    return builtIn;
  }

  public Set<String> keys() {
    return Collections.unmodifiableSet(settings.keySet());
  }

  public boolean isDocumented(String key) {
    return setting(key).documented();
  }

  /** The value of a key, in TOML. */
  public String valueOf(String key) {
    return KeyType.spell(setting(key).value());
  }

  /** A file with every key, which therefore means the same to every later release. */
  public String complete() {
    StringBuilder text =
        new StringBuilder("# The drive's model, with every key. platter upgrade replaces it.\n");
    text.append(BUILT_IN_KEY + " = " + builtIn + "\n");
    for (boolean documented : List.of(true, false)) {
      text.append(documented ? "\n[documented]\n" : "\n[assumed]\n");
      keys().stream()
          .filter(key -> isDocumented(key) == documented)
          .forEach(key -> text.append(key + " = " + valueOf(key) + "\n"));
    }
    if (!builtIn) {
      text.append("\n# It was made from this file:\n");
      source.lines().forEach(line -> text.append("# " + line.replaceAll("\\p{Cntrl}", " ") + "\n"));
    }
    return text.toString();
  }

  Setting setting(String key) {
    return Objects.requireNonNull(settings.get(key), key);
  }
}
