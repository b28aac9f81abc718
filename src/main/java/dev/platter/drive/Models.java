package dev.platter.drive;

import static dev.platter.drive.TypedToml.mistake;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Finds and reads model files. A mistake is an IllegalArgumentException with its line and key. */
public final class Models {
  public static final List<String> BUILT_IN =
      List.of(
          "generic",
          "hitachi-15k450",
          "seagate-rev-j",
          "hgst-7k4000",
          "quantum-atlas-10k2",
          "hitachi-7k3000");

  private static final int MAX_FILE_KIBIBYTES = 64;
  private static final Map<String, Model> PARSED = new ConcurrentHashMap<>();
  private static final Model GENERIC = parse(builtIn(DriveSpec.DEFAULT_MODEL), null);

  private Models() {}

  /** A built-in model by its name, or else a user's own by its path. */
  public static Model load(String nameOrFile) {
    if (BUILT_IN.contains(nameOrFile.toLowerCase(Locale.ROOT))) {
      return PARSED.computeIfAbsent(
          nameOrFile.toLowerCase(Locale.ROOT), name -> parse(builtIn(name)));
    }
    Checks.require(
        Files.isRegularFile(Path.of(nameOrFile)),
        "there is no model or file named %s; use one of %s"
            .formatted(nameOrFile, String.join(", ", BUILT_IN)));
    String source = TypedText.read(Path.of(nameOrFile), MAX_FILE_KIBIBYTES);
    try {
      return parse(source);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(nameOrFile + ": " + e.getMessage(), e);
    }
  }

  static Model parse(String source) {
    return source.equals(GENERIC.source()) ? GENERIC : parse(source, GENERIC);
  }

  private static Model parse(String source, @Nullable Model fallback) {
    Map<Rule, JsonNode> values = new EnumMap<>(Rule.class);
    Set<Rule> documented = EnumSet.noneOf(Rule.class);
    for (Map.Entry<String, JsonNode> table : TypedToml.read(source).properties()) {
      boolean isDocumented = table.getKey().equalsIgnoreCase("documented");
      if (!table.getValue().isObject()
          || !(isDocumented || table.getKey().equalsIgnoreCase("assumed"))) {
        throw mistake(source, table.getKey(), "every key belongs under [documented] or [assumed]");
      }
      for (Map.Entry<String, JsonNode> entry : table.getValue().properties()) {
        Rule rule = ruleFor(source, entry.getKey());
        JsonNode value = rule.read(entry.getValue());
        if (value == null) {
          throw mistake(source, entry.getKey(), "must be " + rule.expectation());
        }
        if (values.put(rule, value) != null) {
          throw mistake(source, entry.getKey(), "given twice; keep one");
        }
        if (isDocumented) {
          documented.add(rule);
        }
      }
    }
    Checks.require(values.containsKey(Rule.NAME), "the key name is missing; add it");
    for (Rule rule : Rule.values()) {
      values.computeIfAbsent(rule, missing -> Objects.requireNonNull(fallback).value(missing));
    }
    Model model = new Model(source, values, documented);
    if (model.numbers(Rule.COMMANDS).contains(0x38)
        && !model.blockSizes().containsAll(model.numbers(Rule.PRESETS))) {
      throw mistake(source, Rule.PRESETS.key(), "give only sizes that are among block-sizes");
    }
    if (model.flag(Rule.ATA)
        && !(model.blockSizes().equals(List.of(512))
            && model.numbers(Rule.PROTECTION_TYPES).isEmpty())) {
      throw mistake(
          source, Rule.ATA.key(), "it needs block-sizes = [512] and protection-types = []");
    }
    return model;
  }

  private static Rule ruleFor(String source, String key) {
    for (Rule rule : Rule.values()) {
      if (rule.name().equalsIgnoreCase(key.replace('-', '_'))) {
        return rule;
      }
    }
    throw mistake(source, key, "no such key; platter models generic shows them all");
  }

  private static String builtIn(String name) {
    try (InputStream in =
        Objects.requireNonNull(Models.class.getResourceAsStream(name + ".toml"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
