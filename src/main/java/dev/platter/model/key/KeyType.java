package dev.platter.model.key;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.input.Fields;
import dev.platter.input.Numbers;
import dev.platter.input.TypedToml;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The values that a key takes.
 *
 * @param reader gives null for any other value
 * @param expectation describes them to the user
 */
public record KeyType(Reader reader, String expectation) {
  public interface Reader {
    @Nullable Object read(JsonNode node);
  }

  public static KeyType of(Type type, Key key) {
    if (type instanceof ParameterizedType list) {
      return listOf(of(list.getActualTypeArguments()[0], key), key);
    }
    Class<?> kind = (Class<?>) type;
    if (kind == boolean.class) {
      return new KeyType(
          node ->
              List.of("true", "false").contains(node.asText().toLowerCase(Locale.ROOT))
                  ? Boolean.valueOf(node.asText())
                  : null,
          "true or false");
    }
    if (kind == FormatOptions.class) {
      return text(FormatOptions::parse, "text made of DPRY, DCRT, STPF and DSP");
    }
    if (kind == HexBytes.class) {
      return text(
          typed -> HexBytes.parse(typed, key.max()),
          "text of up to " + key.max() + " bytes in hex");
    }
    if (kind == String.class) {
      return key.name().equals("name")
          ? name(key.max())
          : ascii(key.otherwise().equals("''") ? 0 : 1, key.max());
    }
    if (kind.isRecord()) {
      return table(kind);
    }
    return kind.isEnum()
        ? oneOf((Enum<?>[]) kind.getEnumConstants())
        : number(key, kind == long.class || kind == Long.class);
  }

  /** Null if the text is no value of this type. */
  public @Nullable Object parse(String toml) {
    return reader.read(TypedToml.read("value = " + toml).path("value"));
  }

  /**
   * As on a command line, where text needs no quotes, a list no brackets, and 0 or 1 will do for a
   * flag.
   */
  public @Nullable Object parseLoosely(String typed) {
    String items =
        Arrays.stream(typed.split(",", -1))
            .map(item -> spell(item.strip()))
            .collect(Collectors.joining(",", "[", "]"));
    String flag = typed.equals("0") ? "false" : typed.equals("1") ? "true" : typed;
    for (String toml : List.of(typed, spell(typed), typed.isEmpty() ? "[]" : items, flag)) {
      try {
        Object value = toml.contains("\n") ? null : parse(toml);
        if (value != null) {
          return value;
        }
      } catch (IllegalArgumentException notToml) {
        // One of the other spellings may be.
      }
    }
    return null;
  }

  /** A value as a model file has it, on one line and in decimal. */
  public static String spell(Object value) {
    return spell(value, null);
  }

  /** Given the value's key, it is spelled for people to read. */
  public static String spell(Object value, @Nullable Key key) {
    if (value instanceof List<?> items) {
      List<String> words = items.stream().map(item -> spell(item, key)).toList();
      return key == null ? "[" + String.join(",", words) + "]" : laidOut(words);
    }
    if (value instanceof Number number && key != null && key.isCode() && number.longValue() >= 0) {
      return "0x%02X".formatted(number.longValue());
    }
    if (value instanceof Number || value instanceof Boolean) {
      return value.toString();
    }
    if (value instanceof Record row
        && !(value instanceof HexBytes || value instanceof FormatOptions)) {
      return spellTable(row, key != null);
    }
    String text = value instanceof Enum<?> constant ? Fields.word(constant) : value.toString();
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }

  /** Makes a record from a value for each of its components. */
  public static <T> T instantiate(Class<T> record, Function<RecordComponent, Object> valueOf) {
    RecordComponent[] components = record.getRecordComponents();
    try {
      return record
          .getConstructor(
              Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new))
          .newInstance(Arrays.stream(components).map(valueOf).toArray());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(record + " must be a public record", e);
    }
  }

  private static String laidOut(List<String> items) {
    String line = String.join(", ", items);
    if (line.length() < 72) {
      return "[" + line + "]";
    }
    boolean areLong = items.stream().anyMatch(item -> item.startsWith("{") || item.length() > 32);
    return "[\n  "
        + (areLong ? String.join(",\n  ", items) : line.replaceAll("(.{80,}?,) ", "$1\n  "))
        + ",\n]";
  }

  private static String spellTable(Record row, boolean forPeople) {
    StringJoiner fields = new StringJoiner(", ", "{ ", " }");
    for (RecordComponent field : row.getClass().getRecordComponents()) {
      Key key = field.getAnnotation(Key.class);
      try {
        Object value = field.getAccessor().invoke(row);
        if (!spell(value).equals(key.otherwise())) {
          fields.add(key.name() + " = " + spell(value, forPeople ? key : null));
        }
      } catch (ReflectiveOperationException e) {
        throw new LinkageError(row.getClass() + " must be a public record", e);
      }
    }
    return fields.toString();
  }

  private static KeyType table(Class<?> record) {
    Map<String, KeyType> types = new LinkedHashMap<>();
    Map<String, Object> defaults = new HashMap<>();
    for (RecordComponent field : record.getRecordComponents()) {
      Key key = field.getAnnotation(Key.class);
      KeyType type = of(field.getGenericType(), key);
      types.put(key.name(), type);
      if (!key.otherwise().isEmpty()) {
        defaults.put(key.name(), Objects.requireNonNull(type.parse(key.otherwise())));
      }
    }
    return new KeyType(
        node -> {
          Map<String, Object> values = new HashMap<>(defaults);
          for (Map.Entry<String, JsonNode> field : node.properties()) {
            String name = keyNamed(field.getKey());
            KeyType type = types.get(name);
            Object value = type == null ? null : type.reader.read(field.getValue());
            if (value == null) {
              return null;
            }
            values.put(name, value);
          }
          return node.isObject() && values.size() == types.size()
              ? instantiate(
                  record,
                  field ->
                      Objects.requireNonNull(values.get(field.getAnnotation(Key.class).name())))
              : null;
        },
        types.entrySet().stream()
            .map(field -> field.getKey() + " (" + field.getValue().expectation + ")")
            .collect(Collectors.joining(", ", "a table of ", "")));
  }

  /** The name of a key, however it was typed. */
  public static String keyNamed(String typed) {
    return typed.toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static KeyType number(Key key, boolean wide) {
    return new KeyType(
        node -> {
          Long value = key.isSize() ? Numbers.bytes(node.asText()) : Numbers.integer(node.asText());
          if (value == null || value < key.min() || value > key.max()) {
            return null;
          }
          return wide ? (Object) value : (Object) value.intValue();
        },
        "a number from " + key.min() + " to " + key.max());
  }

  private static KeyType name(long most) {
    return text(
        typed -> {
          String name = typed.strip().toLowerCase(Locale.ROOT);
          return name.matches("[a-z0-9][a-z0-9.-]*") && name.length() <= most ? name : null;
        },
        "letters, digits and hyphens");
  }

  private static KeyType ascii(int least, long most) {
    return text(
        typed ->
            typed.length() >= least
                    && typed.length() <= most
                    && typed.chars().allMatch(each -> each >= ' ' && each <= '~')
                ? typed
                : null,
        "text of " + least + " to " + most + " ASCII characters");
  }

  private static KeyType oneOf(Enum<?>[] constants) {
    return text(
        typed ->
            Arrays.stream(constants)
                .filter(constant -> Fields.word(constant).equalsIgnoreCase(typed.strip()))
                .findAny()
                .orElse(null),
        Arrays.stream(constants)
            .map(KeyType::spell)
            .collect(Collectors.joining(", ", "one of ", "")));
  }

  private static KeyType text(Function<String, @Nullable Object> parser, String expectation) {
    return new KeyType(node -> node.isTextual() ? parser.apply(node.asText()) : null, expectation);
  }

  private static KeyType listOf(KeyType item, Key key) {
    return new KeyType(
        node -> {
          List<Object> items = new ArrayList<>();
          for (JsonNode each : node) {
            Object value = item.reader.read(each);
            if (value == null) {
              return null;
            }
            items.add(value);
          }
          return node.isArray() && items.size() >= key.minItems() && items.size() <= key.maxItems()
              ? List.copyOf(items)
              : null;
        },
        "a list of "
            + key.minItems()
            + " to "
            + key.maxItems()
            + " items, each "
            + item.expectation);
  }
}
