package dev.platter.drive;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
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

  private static final int MAX_FILE_BYTES = 1 << 16;
  private static final TomlMapper TOML = new TomlMapper();
  private static final Model GENERIC = parse(builtIn(Blueprint.DEFAULT_MODEL), null);

  private Models() {}

  /** A built-in model by its name, or else a user's own by its path. */
  public static Model load(String nameOrFile) {
    if (BUILT_IN.contains(nameOrFile)) {
      return parse(builtIn(nameOrFile));
    }
    Checks.require(
        Files.isRegularFile(Path.of(nameOrFile)),
        "there is no model or file named %s; use one of %s"
            .formatted(nameOrFile, String.join(", ", BUILT_IN)));
    try (InputStream in = Files.newInputStream(Path.of(nameOrFile))) {
      byte[] content = in.readNBytes(MAX_FILE_BYTES);
      Checks.require(in.read() < 0, "a model file has at most 64 KiB");
      return parse(TypedText.decode(content));
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "cannot read " + nameOrFile + "; check its permissions", e);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(nameOrFile + ": " + e.getMessage(), e);
    }
  }

  static Model parse(String source) {
    return parse(source, GENERIC);
  }

  private static Model parse(String source, @Nullable Model fallback) {
    Map<Rule, JsonNode> values = new EnumMap<>(Rule.class);
    Set<Rule> documented = EnumSet.noneOf(Rule.class);
    for (Map.Entry<String, JsonNode> table : readToml(source).properties()) {
      boolean isDocumented = table.getKey().equalsIgnoreCase("documented");
      if (!table.getValue().isObject()
          || !(isDocumented || table.getKey().equalsIgnoreCase("assumed"))) {
        throw mistake(source, table.getKey(), "every key belongs under [documented] or [assumed]");
      }
      for (Map.Entry<String, JsonNode> entry : table.getValue().properties()) {
        Rule rule = ruleFor(source, entry.getKey(), entry.getValue());
        if (values.put(rule, entry.getValue()) != null) {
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

  private static Rule ruleFor(String source, String key, JsonNode value) {
    Rule rule =
        Arrays.stream(Rule.values())
            .filter(candidate -> candidate.key().equalsIgnoreCase(key))
            .findAny()
            .orElseThrow(
                () -> mistake(source, key, "no such key; platter models generic shows them all"));
    if (!rule.accepts(value)) {
      throw mistake(source, key, "must be " + rule.expectation());
    }
    return rule;
  }

  private static JsonNode readToml(String source) {
    try {
      return TOML.readTree(source);
    } catch (JsonProcessingException e) {
      JsonLocation location = e.getLocation();
      List<String> lines = source.lines().toList();
      int line = Math.min(location == null ? 1 : location.getLineNr(), lines.size());
      // The parser may have run on past the key at fault.
      while (line > 1 && !lines.get(line - 1).matches("\\s*(\\[|[^#\\s\\d\"]).*")) {
        line--;
      }
      String key = line < 1 ? "" : lines.get(line - 1).replaceAll("=.*", "");
      throw mistake(line, key.strip(), "not valid TOML (" + e.getOriginalMessage() + ")");
    }
  }

  private static IllegalArgumentException mistake(String source, String key, String complaint) {
    Pattern start =
        Pattern.compile("(^\\s*\\[*|[.{,])\\s*[\"']?" + Pattern.quote(key) + "[\"']?\\s*[=\\].]");
    List<String> lines = source.lines().toList();
    int line = lines.size();
    while (line > 1 && !start.matcher(lines.get(line - 1).replaceAll("#.*", "")).find()) {
      line--;
    }
    return mistake(line, key, complaint);
  }

  private static IllegalArgumentException mistake(int line, String key, String complaint) {
    return new IllegalArgumentException(
        "line %d, %s: %s".formatted(line, key, complaint).replaceAll("\\p{Cntrl}", " "));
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
