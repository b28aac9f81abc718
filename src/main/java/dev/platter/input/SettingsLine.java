package dev.platter.input;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads settings that are written in one line, like {@code opcode=read count=1 hold}. */
public final class SettingsLine {
  /** One without a value has "true". */
  public record Word(String name, String value) {}

  /** A comma parts words too, except among the bytes of a sense code. */
  private static final String END = "(?:,?\\s+|,(?=\\p{Alpha}[-\\p{Alpha}]{2})|$)";

  private static final Pattern WORD =
      Pattern.compile(
          "(?:--)?(\\p{Alpha}[^=\\s]*?)(?:\\s*=\\s*(?:(['\"])(.*?)\\2|(?!['\"\\s])(\\S*?))|(?!\\s*=))"
              + END);

  private SettingsLine() {}

  /** A mistake is an IllegalArgumentException, which names the place and shows the example. */
  public static List<Word> of(String line, String place, String example) {
    List<Word> words = new ArrayList<>();
    String text = line.strip();
    Matcher word = WORD.matcher(text);
    do {
      Checks.require(word.lookingAt(), place + ": write its fields like " + example);
      String value = word.group(word.group(2) == null ? 4 : 3);
      words.add(new Word(word.group(1), value == null ? "true" : value));
      word.region(word.end(), text.length());
    } while (word.regionStart() < text.length());
    return words;
  }
}
