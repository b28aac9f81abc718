package dev.platter.fault;

import dev.platter.drive.Drive;
import dev.platter.input.BlockRange;
import dev.platter.input.Fields;
import dev.platter.scsi.Status;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.Command;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Looks for signs that a valid rule does not say what its author meant. */
final class RuleWarnings {
  private RuleWarnings() {}

  static List<String> about(FaultRule rule, List<FaultRule> earlier, Target target) {
    List<Command> known = target.table().known();
    List<String> warnings = new ArrayList<>();
    warnOfHex(
        rule,
        "opcode",
        code ->
            known.stream()
                .filter(command -> command.opcode() == code)
                .map(Command::name)
                .findFirst()
                .orElse(null),
        warnings);
    warnOfHex(
        rule,
        "service-action",
        action ->
            known.stream()
                .filter(
                    command ->
                        command.hasServiceAction()
                            && command.serviceAction() == action
                            && rule.match().mayHave(command.opcode()))
                .map(Command::name)
                .findFirst()
                .orElse(null),
        warnings);
    warnOfHex(rule, "page", code -> code >= 0x80 ? "a VPD page" : null, warnings);
    warnOfHex(rule, "status", Status::nameOf, warnings);
    String obstacle =
        rule.trigger().firesNever()
            ? "its probability is 0"
            : rule.effect() instanceof Effect.OnCommand effect
                ? obstacleTo(rule, effect, earlier, target)
                : rule.effect() instanceof Effect.OnFormat && target.unit().drive().isReadOnly()
                    ? "the drive is read-only"
                    : null;
    boolean needsIscsi =
        rule.effect() instanceof Effect.IgnoredPing
            || (rule.effect() instanceof Effect.OnManagement on
                && on.kind() == Effect.OnManagement.Kind.TARGET_RESET);
    if (needsIscsi && target.unit().ports().portals() == 0) {
      warnings.add("it can never fire: the drive is not served over iSCSI");
    } else if (obstacle != null) {
      warnings.add("it can never fire: " + obstacle);
    } else if (rule.effect() instanceof Effect.OnCommand) {
      warnOfTheDrive(rule, target, warnings);
    }
    return warnings;
  }

  /** Standards and traces give these numbers in hex, and a bare number is decimal. */
  private static void warnOfHex(
      FaultRule rule, String field, IntFunction<@Nullable String> nameOf, List<String> warnings) {
    String typed = rule.text().getOrDefault(field, "").strip();
    String name = typed.matches("[1-9]\\d") ? nameOf.apply(Integer.parseInt(typed, 16)) : null;
    if (name != null) {
      warnings.add(
          "%s %s is decimal, which is %02Xh; for %sh (%s), write 0x%s"
              .formatted(field, typed, Integer.parseInt(typed), typed, name, typed));
    }
  }

  private static @Nullable String obstacleTo(
      FaultRule rule, Effect.OnCommand effect, List<FaultRule> earlier, Target target) {
    Match match = rule.match();
    List<Command> known = match.among(target.table().known());
    List<Command> offered = match.among(target.table().all());
    if (match.blocks() != null && offered.stream().noneMatch(Match::namesBlocks)) {
      return offered.isEmpty()
          ? "the drive has no such command"
          : "its command names no blocks; leave out lba";
    }
    if (match.page() != null
        && (match.blocks() != null
            || (!known.isEmpty() && known.stream().noneMatch(Page::isNamedBy)))) {
      return "its command names no page; leave out page";
    }
    if (offered.isEmpty()
        ? !effect.suits().test(null)
        : offered.stream().noneMatch(effect.suits())) {
      return known.isEmpty() || !offered.isEmpty()
          ? "its effect does not apply to that command"
          : "the drive has no such command";
    }
    return earlier.stream()
        .filter(
            other ->
                other.effect() instanceof Effect.OnCommand first
                    && first.condition() == null
                    && offered.stream().allMatch(first.suits())
                    && other.trigger().firesAlways()
                    && other.origin().covers(rule.origin())
                    && other.match().covers(match))
        .map(other -> "rule " + other.id() + " comes first, and takes all of its commands")
        .findFirst()
        .orElse(null);
  }

  /** What a format, or a guest that sends wrong commands, could still change. */
  private static void warnOfTheDrive(FaultRule rule, Target target, List<String> warnings) {
    Drive drive = target.unit().drive();
    BlockRange blocks = rule.match().blocks();
    if (blocks != null && blocks.first() >= drive.capacity().blocks()) {
      warnings.add(
          "it can never fire on a valid command: the drive's last block is "
              + (drive.capacity().blocks() - 1));
    }
    if (rule.match().among(target.table().all()).isEmpty()) {
      warnings.add("the drive has no such command, so a guest is unlikely to send it");
    }
    if (Fields.bare(rule.text().getOrDefault("corrupt", "")).equals("protection")
        && drive.state().protection().type() == 0) {
      warnings.add("it can never fire until the drive is formatted with protection information");
    }
  }
}
