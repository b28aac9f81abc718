package dev.platter.drive;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The named values of a JSON object, a TOML table or a command line. Letter case does not count,
 * and a number may be text or hex. A mistake is a {@link FieldException}.
 */
public final class Fields {
  private static final Pattern NUMBER =
      Pattern.compile("(?i)(-?)(?:0x([0-9a-f]{1,16})|([0-9a-f]{1,15})h|(\\d{1,19}))");
  private static final Pattern TIME =
      Pattern.compile("(?i)(\\d{1,6}(?:\\.\\d{1,9})?) ?(ms|s|m|h|)");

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

  /** Decimal, 0x28 or 28h; null for anything else. */
  public static @Nullable Long parseNumber(String text) {
    Matcher number = NUMBER.matcher(text.strip());
    if (!number.matches()) {
      return null;
    }
    try {
      return number.group(4) != null
          ? Long.parseLong(number.group(1) + number.group(4))
          : Long.parseLong(
              number.group(1) + Objects.requireNonNullElse(number.group(2), number.group(3)), 16);
    } catch (NumberFormatException tooLarge) {
      return null;
    }
  }

  /** Such as 500ms, 90s, 5m or 2h, where a bare number counts seconds; null for anything else. */
  public static @Nullable Duration parseTime(String text) {
    Matcher time = TIME.matcher(text.strip());
    if (!time.matches()) {
      return null;
    }
    TimeUnit unit =
        switch (time.group(2).toLowerCase(Locale.ROOT)) {
          case "ms" -> TimeUnit.MILLISECONDS;
          case "m" -> TimeUnit.MINUTES;
          case "h" -> TimeUnit.HOURS;
          default -> TimeUnit.SECONDS;
        };
    return Duration.ofNanos(
        new BigDecimal(time.group(1)).multiply(BigDecimal.valueOf(unit.toNanos(1))).longValue());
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
    Long value = has(name) ? parseNumber(text(name)) : Long.valueOf(absent);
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
    String text = text(name).strip();
    double value =
        text.matches("(\\d{1,3}(\\.\\d*)?|\\.\\d+)([eE]-\\d{1,2})? ?%?")
            ? Double.parseDouble(text.replace("%", ""))
            : -1;
    value /= text.endsWith("%") ? 100 : 1;
    if (value < 0 || value > 1) {
      throw new FieldException(
          name, "must be from 0 to 1, such as 0.25, or a percentage such as 25%");
    }
    return value;
  }

  public Duration time(String name) {
    Duration time = has(name) ? parseTime(text(name)) : Duration.ZERO;
    if (time == null) {
      throw new FieldException(name, "must be a time such as 500ms, 90s, 5m or 2h");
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

  /** A name without what people spell in different ways. */
  public static String bare(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[-_ ()]", "");
  }
}
