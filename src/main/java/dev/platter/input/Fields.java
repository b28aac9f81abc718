package dev.platter.input;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * The named values of a JSON object, a TOML table or a command line. Letter case does not count,
 * and a number may be text or hex. A mistake is a {@link FieldException}.
 */
public final class Fields {

  private final Map<String, JsonNode> values = new LinkedHashMap<>();

  /** Refuses any name that is not among the known ones. */
  public Fields(JsonNode object, Collection<String> known) {
    if (!object.isObject()) {
      throw new FieldException("body", "must be an object with named fields");
    }
    for (Map.Entry<String, JsonNode> entry : object.properties()) {
      String name =
          known.stream()
              .filter(candidate -> bare(candidate).equals(bare(entry.getKey())))
              .findAny()
              .orElseThrow(
                  () ->
                      new FieldException(
                          entry.getKey(),
                          "no such field; use "
                              + (known.isEmpty() ? "none" : String.join(", ", known))));
      if (values.put(name, entry.getValue()) != null) {
        throw new FieldException(name, "given twice; keep one");
      }
    }
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(values.keySet());
  }

  public boolean has(String name) {
    return values.containsKey(name);
  }

  public JsonNode node(String name) {
    JsonNode value = values.get(name);
    if (value == null) {
      throw new FieldException(name, "is missing");
    }
    return value;
  }

  public String text(String name) {
    if (node(name).isContainerNode() || node(name).isNull()) {
      throw new FieldException(name, "must be one value");
    }
    return node(name).asText();
  }

  public long number(String name, long least, long most, long absent) {
    Long value = has(name) ? Numbers.integer(text(name)) : Long.valueOf(absent);
    if (value == null || (has(name) && (value < least || value > most))) {
      throw new FieldException(name, "must be a number from " + least + " to " + most);
    }
    return value;
  }

  /** From 0 to 1, or a percentage. */
  public double fraction(String name, double absent) {
    if (!has(name)) {
      return absent;
    }
    Double value = Numbers.fraction(text(name));
    if (value == null) {
      throw new FieldException(
          name, "must be from 0 to 1, such as 0.25, or a percentage such as 25%");
    }
    return value;
  }

  /** As a fraction of 1. */
  public double percentage(String name, double absent) {
    Double part = has(name) ? Numbers.percentage(text(name)) : Double.valueOf(absent);
    if (part == null) {
      throw new FieldException(name, "must be a percentage, from 0 to 100");
    }
    return part;
  }

  public int bytes(String name) {
    Long size = Numbers.bytes(text(name));
    if (size == null || size > Integer.MAX_VALUE) {
      throw new FieldException(name, "must be a size below 2G, such as 512 or 4k");
    }
    return size.intValue();
  }

  /** As {@link Numbers#hexBytes}; {@code form} tells the user how to write them. */
  public int hexBytes(String name, int count, String form) {
    Integer value = Numbers.hexBytes(text(name), count);
    if (value == null) {
      throw new FieldException(name, "must be " + form);
    }
    return value;
  }

  /** Bytes in hex, with any blanks between them. There may be none. */
  public byte[] hex(String name, int most) {
    String digits = text(name).replaceAll("\\s", "");
    if (digits.length() % 2 != 0
        || digits.length() > 2 * most
        || !digits.chars().allMatch(HexFormat::isHexDigit)) {
      throw new FieldException(name, "must be up to " + most + " bytes in hex, such as 00b10004");
    }
    return HexFormat.of().parseHex(digits);
  }

  public Duration time(String name) {
    Duration time = has(name) ? Numbers.time(text(name)) : Duration.ZERO;
    if (time == null) {
      throw new FieldException(name, "must be a time such as 500us, 20ms, 90s or 2min");
    }
    return time;
  }

  public boolean flag(String name) {
    return has(name) && choice(name, Map.of("true", true, "false", false));
  }

  public <T> T choice(String name, Map<String, T> choices) {
    for (Map.Entry<String, T> choice : choices.entrySet()) {
      if (bare(choice.getKey()).equals(bare(text(name)))) {
        return choice.getValue();
      }
    }
    throw new FieldException(
        name, "must be one of " + String.join(", ", new TreeSet<>(choices.keySet())));
  }

  public <E extends Enum<E>> E choice(String name, Class<E> type) {
    return choice(
        name,
        Arrays.stream(type.getEnumConstants())
            .collect(Collectors.toMap(Fields::word, each -> each)));
  }

  /** How users spell a constant. */
  public static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** A name in lower case and without separators, for comparing spellings. */
  public static String bare(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[-_ ()]", "");
  }
}
