package dev.platter.fault;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.input.Checks;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.SettingsLine;
import dev.platter.input.TypedText;
import dev.platter.input.TypedToml;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The rules that a daemon starts with: a TOML file of {@code [[rule]]} tables, and any that were
 * given as words. A mistake is an IllegalArgumentException with its place.
 */
public final class RuleFile {
  public static final RuleFile EMPTY = new RuleFile("", "");
  private static final int MAX_KIBIBYTES = 256;
  private static final List<String> FIELDS =
      Stream.concat(FaultRule.FIELDS.stream(), Stream.of("target")).toList();

  /** A rule, and where it was written. */
  private record Rule(String place, JsonNode fields) {}

  private final long seed;
  private final List<Rule> rules = new ArrayList<>();

  private RuleFile(long seed) {
    this.seed = seed;
  }

  RuleFile(String name, String source) {

    try {
      Fields file =
          source.isEmpty()
              ? new Fields(JsonNodeFactory.instance.objectNode(), List.of())
              : new Fields(TypedToml.read(source), List.of("seed", "rule"));
      seed = file.number("seed", Long.MIN_VALUE, Long.MAX_VALUE, 0);
      if (file.has("rule") && !file.node("rule").isArray()) {
        throw new FieldException("rule", "start each one with [[rule]]");
      }
      if (file.has("rule")) {
        file.node("rule")
            .forEach(rule -> rules.add(new Rule(name + ": rule " + (rules.size() + 1), rule)));
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + ": " + e.getMessage(), e);
    }
  }

  public static RuleFile read(Path file) {
    // TOML would take [[Rule]] and [[rule]] for two lists, and lose their order.
    return new RuleFile(
        file.toString(),
        TypedText.read(file, MAX_KIBIBYTES).replaceAll("(?i)\\[\\[ ?rule ?]]", "[[rule]]"));
  }

  /** These rules, and then more that are each written like {@code opcode=read lba=5 hold}. */
  public RuleFile and(List<String> lines) {
    RuleFile all = new RuleFile(seed);
    all.rules.addAll(rules);
    for (String line : lines) {
      String place = "--fault '%.80s'".formatted(line);
      ObjectNode fields = JsonNodeFactory.instance.objectNode();
      for (SettingsLine.Word word : SettingsLine.of(line, place, "opcode=read count=1 hold")) {
        Checks.require(
            !fields.has(word.name()), place + ": " + word.name() + " is given twice; keep one");
        fields.put(word.name(), word.value());
      }
      all.rules.add(new Rule(place, fields));
    }
    return all;
  }

  /** Passes on the rules that name this target or none, each with its seed. */
  void forEachRule(int target, int targets, Consumer<JsonNode> action) {
    for (int i = 0; i < rules.size(); i++) {
      try {
        Fields fields = new Fields(rules.get(i).fields(), FIELDS);
        ObjectNode rule = JsonNodeFactory.instance.objectNode();
        fields.names().forEach(field -> rule.set(field, fields.node(field)));
        rule.remove("target");
        if (seed != 0 && !fields.has("seed") && !fields.has("predict-failure")) {
          rule.put("seed", seed * FaultInjector.MAX_RULES + i);
        }
        if (fields.number("target", 0, targets - 1, target) == target) {
          action.accept(rule);
        }
      } catch (FieldException e) {
        throw new IllegalArgumentException(rules.get(i).place() + ", " + e.getMessage(), e);
      }
    }
  }
}
