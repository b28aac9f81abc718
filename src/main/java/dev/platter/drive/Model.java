package dev.platter.drive;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The identity, geometry, limits and habits of a kind of drive, as its TOML file gives them. */
public final class Model {
  private final String source;
  private final Map<Rule, JsonNode> values;
  private final Set<Rule> documented;

  Model(String source, Map<Rule, JsonNode> values, Set<Rule> documented) {
    this.source = source;
    this.values = values;
    this.documented = documented;
  }

  /** The text of its file. */
  public String source() {
    return source;
  }

  public String name() {
    return text(Rule.NAME);
  }

  public List<Integer> blockSizes() {
    return numbers(Rule.BLOCK_SIZES);
  }

  public long nativeBytes() {
    return value(Rule.NATIVE_BYTES).longValue();
  }

  /** Whether a source on the real drive states this; otherwise it is assumed. */
  public boolean isDocumented(Rule rule) {
    return documented.contains(rule);
  }

  public boolean offers(int opcode) {
    return numbers(Rule.COMMANDS).contains(opcode);
  }

  public boolean flag(Rule rule) {
    return value(rule).booleanValue();
  }

  public int number(Rule rule) {
    return value(rule).intValue();
  }

  public String text(Rule rule) {
    return value(rule).asText();
  }

  public List<Integer> numbers(Rule rule) {
    return value(rule).valueStream().map(JsonNode::intValue).toList();
  }

  public List<String> texts(Rule rule) {
    return value(rule).valueStream().map(JsonNode::asText).toList();
  }

  /** The rule as a line of a model file. */
  public String describe(Rule rule) {
    return rule == Rule.COMMANDS ? rule.key() : rule.key() + " = " + value(rule);
  }

  JsonNode value(Rule rule) {
    return Objects.requireNonNull(values.get(rule));
  }

  /** How long the heads take to pass over this many bytes, at one track a revolution. */
  Duration timeToSweep(long bytes) {
    List<Integer> zones = numbers(Rule.ZONES);
    long tracks = bytes * zones.size() / zones.stream().mapToLong(Integer::longValue).sum();
    return Duration.ofMinutes(tracks + 1).dividedBy(number(Rule.RPM));
  }
}
