package dev.platter.cli.served;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.cli.options.ServedImage;
import dev.platter.control.Json;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter fault}. */
@Command(
    name = "fault",
    synopsisSubcommandLabel = "COMMAND",
    description = "Add, list, release or clear the fault rules of a served drive.",
    subcommands = FaultCommand.Add.class)
public final class FaultCommand {
  @Spec CommandSpec spec;

  /** Each option is a field of the rule, which the daemon checks. */
  @Command(
      name = "add",
      description = "Add a rule with one effect. The first rule that fires on a command wins.",
      sortOptions = false,
      modelTransformer = RuleOptions.class)
  static final class Add implements Callable<Integer> {
    @Spec CommandSpec spec;
    @Mixin ServedImage.Address address;

    @Override
    public Integer call() throws IOException {
      ObjectNode rule = Json.object();
      for (OptionSpec option : spec.commandLine().getParseResult().matchedOptions()) {
        if (!option.longestName().equals("--control")) {
          rule.put(option.longestName().substring(2), String.valueOf(option.<Object>getValue()));
        }
      }
      JsonNode added = address.require().call("POST", "/faults", rule);
      spec.commandLine().getOut().println("Added rule " + added.path("id"));
      // Apart from the line above, which scripts read for the number.
      Terminal.report(spec.commandLine().getErr(), added.path("meaning").asText());
      added
          .path("warnings")
          .forEach(
              warning ->
                  Terminal.report(spec.commandLine().getErr(), "warning: " + warning.asText()));
      return ExitCode.OK;
    }
  }

  /** Declares the options of a rule. */
  static final class RuleOptions implements IModelTransformer {
    private static final String OPTIONS =
        """
        opcode         |OP     |Match a number such as 0x28, or a name such as read10, read or flush.
        service-action |N      |Match a service action.
        lba            |LBA[-LBA]|Match any overlap with these blocks.
        page           |PAGE   |Match a VPD, mode or log page such as 0xb1 or 0x1c/1, or standard for plain INQUIRY.
        initiator      |NAME   |Match an iSCSI name, or vhost for QEMU.
        port           |N      |Match a target port.
        nth            |N      |Fire on the Nth match only.
        count          |N      |Fire at most N times.
        after          |N      |Let the first N matches pass.
        every          |N      |Fire on every Nth match.
        probability    |P      |Fire with a probability such as 0.01 or 1%%.
        seed           |N      |Decide the random choices (default: the rule's number).
        delay          |TIME   |Wait, and then run the command or the effect.
        hold           |       |Wait until released, aborted or reset.
        sense          |K/ASC/Q|End with this sense, in hex.
        deferred       |       |Make it a deferred error.
        status         |STATUS |End with busy, task-set-full, reservation-conflict or a number.
        response       |NAME   |End with a virtio response, such as aborted or transport-failure.
        attention      |ASC/Q  |Raise a unit attention, by default once.
        short          |SIZE   |Transfer only this much, or half.
        overwrite      |AT:HEX |Replace bytes of the reply.
        reply          |HEX    |Answer with these bytes, in place of the drive.
        sense-data     |HEX    |End with CHECK CONDITION and these bytes as its sense data.
        corrupt        |WHAT   |Flip a bit of the data or the protection.
        write          |HOW    |Make a write lost, torn or misplaced.
        blocks         |N      |How many a torn write keeps, or how far a misplaced one goes.
        power-cut      |       |Cut the power as the command arrives, by default once.
        lose           |P      |How likely each unflushed block is to be lost then (default: 1).
        drop           |WHAT   |Never answer the command, drop its connection (by default once), ignore a ping, or be silent to all.
        tmf            |KIND   |Make an abort, reset or target-reset slow (--delay) or failing (--fail).
        fail           |       |Reject it.
        format         |FATE   |Make a format or sanitize fail, stall or suffer a power-cut.
        at             |PERCENT|Where (default: 50).
        spin-up        |TIME   |Stay not ready for this long after each start.
        predict-failure|       |Report an impending failure.
        """;

    @Override
    public CommandSpec transform(CommandSpec spec) {
      for (String line : OPTIONS.lines().toList()) {
        String[] cells = line.split(" *\\|", -1);
        Class<?> type = cells[1].isEmpty() ? boolean.class : String.class;
        spec.addOption(
            OptionSpec.builder("--" + cells[0])
                .type(type)
                .paramLabel(cells[1])
                .description(cells[2])
                .build());
      }
      return spec;
    }
  }

  @Command(description = "Show the rules and their hits.")
  void list(
      @Mixin ServedImage.Address address,
      @Option(names = "--json", description = "Print JSON.") boolean json)
      throws IOException {
    JsonNode rules = address.require().call("GET", "/faults", null);
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(rules.toPrettyString());
      return;
    }
    out.printf("%4s %9s %9s %7s  %s%n", "ID", "MATCHES", "HITS", "WAITING", "RULE");
    for (JsonNode rule : rules) {
      String options =
          rule.path("rule")
              .propertyStream()
              .map(
                  field ->
                      "--"
                          + field.getKey()
                          + (field.getValue().asText().equals("true")
                              ? ""
                              : " " + field.getValue().asText()))
              .collect(Collectors.joining(" "));
      out.printf(
          "%4s %9s %9s %7s  %s%n",
          rule.path("id"),
          rule.path("matches"),
          rule.path("hits"),
          rule.path("waiting"),
          Terminal.plain(options));
    }
  }

  @Command(description = "Let the commands or the format that rules are holding go on.")
  void release(@Mixin RuleSelection rules) throws IOException {
    spec.commandLine()
        .getOut()
        .println("Released " + rules.call("POST", "/release").path("released"));
  }

  @Command(description = "Remove rules, and release what they are holding.")
  void clear(@Mixin RuleSelection rules) throws IOException {
    spec.commandLine().getOut().println("Cleared " + rules.call("DELETE", "").path("cleared"));
  }

  /** One rule of a drive, or all. */
  static final class RuleSelection {
    @Mixin ServedImage.Address address;

    @Parameters(
        index = "1",
        arity = "0..1",
        paramLabel = "ID",
        description = "One rule (default: all).")
    @Nullable Integer id;

    JsonNode call(String method, String action) throws IOException {
      return address
          .require()
          .call(method, (id == null ? "/faults" : "/faults/" + id) + action, null);
    }
  }
}
