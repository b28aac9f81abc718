package dev.platter.input;

import java.util.ArrayList;
import java.util.List;

/** Reads settings that are written in one line, like {@code opcode=read count=1 hold}. */
public final class SettingsLine {
  /** One without a value has "true". */
  public record Word(String name, String value) {}

  private SettingsLine() {}

  /** A mistake is an IllegalArgumentException, which names the place and shows the example. */
  public static List<Word> of(String line, String place, String example) {
    List<Word> words = new ArrayList<>();
    // A comma parts words too, except among the bytes of a sense code.
    for (String word :
        line.strip()
            .replaceAll("\\s*=\\s*", "=")
            .split("(?:,?\\s+|,(?=\\p{Alpha}[-\\p{Alpha}]{2}))", -1)) {
      String[] parts = word.replaceFirst("^--", "").split("=", 2);
      Checks.require(
          parts[0].matches("\\p{Alpha}.*"), place + ": write its fields like " + example);
      words.add(new Word(parts[0], parts.length == 1 ? "true" : parts[1]));
    }
    return words;
  }
}
