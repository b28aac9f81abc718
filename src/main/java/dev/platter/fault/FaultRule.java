package dev.platter.fault;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.drive.Drive;
import dev.platter.input.FieldException;
import dev.platter.input.Fields;
import dev.platter.input.Words;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.CommandTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One rule: the commands that it matches, when it fires, and its effect.
 *
 * @param text its fields as they were given
 */
record FaultRule(
    int id,
    Map<String, String> text,
    Match match,
    Origin origin,
    Trigger trigger,
    Duration delay,
    boolean holds,
    Effect effect) {
  private static final List<String> MATCHES = List.of("opcode", "service-action", "lba", "page");
  private static final List<String> ORIGINS = List.of("initiator", "port");
  private static final List<String> TRIGGERS =
      List.of("nth", "count", "after", "every", "probability", "seed");
  private static final List<String> WAITS = List.of("delay", "hold");
  private static final List<String> ON_COMMANDS =
      List.of(
          "sense",
          "status",
          "response",
          "attention",
          "short",
          "overwrite",
          "reply",
          "sense-data",
          "corrupt",
          "write",
          "power-cut",
          "drop");

  /** The other effects, and the fields that go with each. */
  private static final Map<String, List<String>> ON_THE_DRIVE =
      Map.of(
          "tmf", concat(ORIGINS, TRIGGERS, List.of("delay", "fail")),
          "format", concat(TRIGGERS, List.of("at")),
          "spin-up", TRIGGERS,
          "predict-failure", List.of());

  private static final List<String> EFFECTS =
      concat(ON_COMMANDS, List.of("tmf", "format", "spin-up", "predict-failure"));
  static final List<String> FIELDS =
      concat(
          MATCHES,
          ORIGINS,
          TRIGGERS,
          WAITS,
          EFFECTS,
          List.of("deferred", "blocks", "lose", "fail", "at"));

  static FaultRule parse(JsonNode object, int id, Target target, PowerSupply power) {
    Fields fields = new Fields(object, FIELDS);
    List<String> effects = EFFECTS.stream().filter(fields::has).toList();
    if (effects.size() > 1) {
      throw new FieldException(
          effects.get(1), "a rule has one effect, and this one has " + effects.get(0));
    }
    String name = effects.isEmpty() ? "" : effects.get(0);
    Map<String, String> text = new LinkedHashMap<>();
    for (String field : fields.names()) {
      if (!field.equals(name) && !companionsOf(name).contains(field)) {
        throw new FieldException(
            field,
            name.isEmpty() ? "lacks the effect that it goes with" : "does not go with " + name);
      }
      if (fields.text(field).length()
          > (field.equals("reply") ? 3 * DataEffects.MAX_REPLY_BYTES : 1024)) {
        throw new FieldException(field, "is too long");
      }
      text.put(field, fields.text(field));
    }
    Duration delay = fields.time("delay");
    boolean holds = fields.flag("hold");
    if (holds && fields.has("delay")) {
      throw new FieldException("hold", "does not go with delay");
    }
    if (name.isEmpty() && !holds && !fields.has("delay")) {
      throw new FieldException(
          "effect", "is missing; give one of " + String.join(", ", concat(WAITS, EFFECTS)));
    }
    Effect effect =
        name.equals("power-cut")
            ? StatusEffects.powerCut(fields, power, id)
            : effectOf(name, fields, target.unit().drive());
    boolean isSilence = effect.equals(StatusEffects.SILENCE);
    if (isSilence || effect instanceof Effect.IgnoredPing) {
      for (String field : concat(MATCHES, WAITS, isSilence ? TRIGGERS : List.of())) {
        if (fields.has(field)) {
          throw new FieldException(
              field,
              isSilence
                  ? "does not go with drop all, which lasts until it is cleared"
                  : "does not go with a ping");
        }
      }
    }
    // These fire once by default, since firing every time would fail every command or format.
    boolean once =
        name.equals("attention")
            || name.equals("power-cut")
            || effect.equals(StatusEffects.DROPPED_CONNECTION)
            || (effect instanceof Effect.OnFormat format
                && format.fate() == Effect.OnFormat.Fate.POWER_CUT);
    boolean paced = fields.has("every") || fields.has("probability");
    Trigger trigger = new Trigger(fields, once && !paced ? 1 : Long.MAX_VALUE, id);
    return new FaultRule(
        id,
        text,
        Match.parse(fields, target.table()),
        Origin.parse(fields, target.unit().ports()),
        trigger,
        delay,
        holds || isSilence,
        effect);
  }

  FaultRule with(Effect other) {
    return new FaultRule(id, text, match, origin, trigger, delay, holds, other);
  }

  boolean isSilence() {
    return effect.equals(StatusEffects.SILENCE);
  }

  /** The rule in words, as it was understood. */
  String meaning(CommandTable table) {
    if (effect instanceof Effect.Prediction) {
      return effect.meaning();
    }
    if (isSilence()) {
      return "on anything" + origin.meaning() + ", logins included: " + effect.meaning();
    }
    String subject =
        effect instanceof Effect.OnCommand
            ? match.meaning(table)
            : effect instanceof Effect.OnManagement
                ? "task management"
                : effect instanceof Effect.IgnoredPing
                    ? "a ping"
                    : effect instanceof Effect.OnFormat ? "a format or sanitize" : "a start";
    String wait =
        holds
            ? "hold it until it is released, then "
            : delay.isZero() ? "" : "wait " + Words.time(delay) + ", then ";
    return "on "
        + subject
        + origin.meaning()
        + ", "
        + trigger.meaning()
        + ": "
        + wait
        + effect.meaning();
  }

  private static List<String> companionsOf(String effect) {
    List<String> own =
        switch (effect) {
          case "sense" -> List.of("deferred");
          case "write" -> List.of("blocks");
          case "power-cut" -> List.of("lose");
          default -> List.of();
        };
    return ON_THE_DRIVE.getOrDefault(effect, concat(MATCHES, ORIGINS, TRIGGERS, WAITS, own));
  }

  private static Effect effectOf(String name, Fields fields, Drive drive) {
    return switch (name) {
      case "sense" -> StatusEffects.sense(fields);
      case "status" -> StatusEffects.status(fields);
      case "response" -> StatusEffects.response(fields);
      case "attention" -> StatusEffects.attention(fields);
      case "drop" -> StatusEffects.drop(fields);
      case "short" -> DataEffects.shortTransfer(fields);
      case "overwrite" -> DataEffects.overwrite(fields);
      case "reply" -> DataEffects.reply(fields);
      case "sense-data" -> StatusEffects.senseData(fields);
      case "corrupt" -> DataEffects.corrupt(fields, drive);
      case "write" -> DataEffects.write(fields);
      case "tmf" -> {
        if (!fields.flag("fail") && !fields.has("delay")) {
          throw new FieldException("tmf", "needs fail or a delay");
        }
        yield new Effect.OnManagement(
            fields.choice("tmf", Effect.OnManagement.Kind.class), fields.flag("fail"));
      }
      case "format" ->
          new Effect.OnFormat(
              fields.choice("format", Effect.OnFormat.Fate.class), fields.percentage("at", 0.5));
      case "spin-up" -> new Effect.SlowSpinUp(fields.time("spin-up"));
      case "predict-failure" ->
          fields.choice("predict-failure", Map.of("true", new Effect.Prediction()));
      default -> new Effect.OnCommand("run it", hit -> hit.drive().accept(hit.task()));
    };
  }

  @SafeVarargs
  private static List<String> concat(List<String>... lists) {
    List<String> all = new ArrayList<>();
    for (List<String> list : lists) {
      all.addAll(list);
    }
    return List.copyOf(all);
  }
}
