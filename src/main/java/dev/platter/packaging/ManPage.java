package dev.platter.packaging;

import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The man page, in roff, from the commands' own descriptions. */
final class ManPage {
  /** What each does, and then its lines. */
  private static final String EXAMPLES =
      """
      Make a disk with 520-byte blocks, and convert it to 512 in the test guest:
      platter create disk.img --size 1G --block-size 520
      platter run disk.img -- sg_format --format --size=512 --quick --wait /dev/sg0

      Run one of your own programs against a temporary drive with a bad block, and trace it:
      platter run --size 64M --defect 5000 --trace out.txt --host-root -- python3 test.py

      Serve disk.img to your own QEMU, with the options that this prints:
      platter serve disk.img --socket-path /tmp/platter.sock

      While it is served, make a block unreadable, fail two reads, and watch the commands:
      platter defect add disk.img 5000
      platter fault add disk.img --opcode read --count 2 --sense 03/11/00
      platter trace disk.img
      """;

  private ManPage() {}

  static String of(CommandLine root) {
    StringBuilder page = new StringBuilder(".TH PLATTER 1\n.SH NAME\nplatter \\- ");
    page.append(text(root.getCommandSpec().usageMessage().description()));
    page.append(".SH SYNOPSIS\n.nf\n");
    leavesOf(root).forEach(command -> page.append(text(synopsis(command))));
    page.append(".fi\n.SH DESCRIPTION\n")
        .append(
            text(
                "Platter gives a QEMU guest a SCSI disk over vhost-user. The data is in IMAGE, a plain raw file, and",
                "all else that the drive remembers is in the folder IMAGE.platter. Commands name the image, whether or not it is being served."));
    page.append(".SH COMMANDS\n");
    leavesOf(root).forEach(command -> describe(command, page));
    page.append(
        ".SH EXIT STATUS\n0 when done, 1 on failure and 2 for wrong usage.\n.SH EXAMPLES\n");
    for (String example : EXAMPLES.split("\n\n", -1)) {
      page.append(".PP\n")
          .append(text(example.lines().findFirst().orElseThrow()))
          .append(".IP\n.nf\n");
      example.lines().skip(1).forEach(line -> page.append(text(line)));
      page.append(".fi\n");
    }
    return page.append(
            ".SH SEE ALSO\nThe manual in /usr/share/doc/platter, and\n.BR sg_format (8).\n")
        .toString();
  }

  /** The commands that do something, as opposed to those that only group others. */
  private static Stream<CommandSpec> leavesOf(CommandLine command) {
    return command.getSubcommands().isEmpty()
        ? Stream.of(command.getCommandSpec())
        : command.getSubcommands().values().stream().flatMap(ManPage::leavesOf);
  }

  private static String synopsis(CommandSpec command) {
    String[] custom = command.usageMessage().customSynopsis();
    if (custom.length > 0) {
      return custom[0];
    }
    StringBuilder line = new StringBuilder(command.qualifiedName());
    if (argumentsOf(command).anyMatch(ArgSpec::isOption)) {
      line.append(" [OPTIONS]");
    }
    for (ArgSpec operand : command.positionalParameters()) {
      String label = operand.paramLabel() + (operand.isMultiValue() ? "..." : "");
      line.append(' ').append(operand.arity().min() == 0 ? "[" + label + "]" : label);
    }
    return line.toString();
  }

  private static Stream<ArgSpec> argumentsOf(CommandSpec command) {
    return command.args().stream()
        .filter(
            arg ->
                !(arg instanceof OptionSpec option
                    && (option.usageHelp() || option.versionHelp())));
  }

  private static void describe(CommandSpec command, StringBuilder page) {
    String operands =
        command.positionalParameters().stream()
            .map(each -> " " + each.paramLabel())
            .collect(Collectors.joining());
    page.append(".SS ")
        .append(text(command.qualifiedName() + operands))
        .append(text(command.usageMessage().description()));
    for (ArgSpec arg : argumentsOf(command).toList()) {
      String name =
          arg instanceof OptionSpec option
              ? option.longestName() + (option.arity().max() == 0 ? "" : " " + arg.paramLabel())
              : arg.paramLabel();
      page.append(".TP\n.B ").append(text(name)).append(text(arg.description()));
    }
  }

  /** One line, with nothing that roff would act on. */
  private static String text(String... lines) {
    return "\\&"
        + String.join(" ", lines).replace("\\", "\\e").replace("-", "\\-").replace("%%", "%")
        + "\n";
  }
}
