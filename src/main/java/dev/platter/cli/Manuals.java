package dev.platter.cli;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.zip.GZIPOutputStream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes the man page and the shell completion for the packages, from the commands themselves. */
public final class Manuals {
  private Manuals() {}

  /** Takes the folder to write to. */
  public static void main(String[] args) throws IOException {
    CommandLine root = Main.commandLine();
    Files.writeString(Path.of(args[0], "platter.bash"), AutoComplete.bash("platter", root));
    StringBuilder page = new StringBuilder(".TH PLATTER 1\n.SH NAME\nplatter \\- ");
    page.append(text(root.getCommandSpec().usageMessage().description())).append(".SH COMMANDS\n");
    root.getSubcommands().values().forEach(command -> describe(command, page));
    page.append(".SH EXIT STATUS\n0 when done, 1 on failure and 2 for wrong usage.\n");
    page.append(".SH SEE ALSO\nThe manual in /usr/share/doc/platter, and\n.BR sg_format (8).\n");
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(Path.of(args[0], "platter.1.gz")))) {
      out.write(page.toString().getBytes(StandardCharsets.UTF_8));
    }
  }

  private static void describe(CommandLine command, StringBuilder page) {
    CommandSpec spec = command.getCommandSpec();
    if (!command.getSubcommands().isEmpty()) {
      command.getSubcommands().values().forEach(each -> describe(each, page));
      return;
    }
    String operands =
        spec.positionalParameters().stream()
            .map(each -> " " + each.paramLabel())
            .collect(Collectors.joining());
    page.append(".SS ")
        .append(text(spec.qualifiedName() + operands))
        .append(text(spec.usageMessage().description()));
    for (ArgSpec arg : spec.args()) {
      String name = arg.paramLabel();
      if (arg instanceof OptionSpec option) {
        if (option.usageHelp() || option.versionHelp()) {
          continue;
        }
        name = option.longestName() + (option.arity().max() == 0 ? "" : " " + name);
      }
      page.append(".TP\n.B ").append(text(name)).append(text(arg.description()));
    }
  }

  private static String text(String... lines) {
    return "\\&"
        + String.join(" ", lines).replace("\\", "\\e").replace("-", "\\-").replace("%%", "%")
        + "\n";
  }
}
