package dev.platter.cli;

import dev.platter.input.Suggestions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import picocli.CommandLine.UnmatchedArgumentException;

/** {@code platter help}. */
@Command(name = "help", description = "Describe a command, or list them all.")
final class HelpCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "COMMAND", arity = "0..2", description = "Such as create, or fault add.")
  List<String> words = new ArrayList<>();

  @Override
  public Integer call() {
    CommandLine command = Main.commandLine();
    for (String word : words) {
      CommandLine next = command.getSubcommands().get(word);
      if (next == null) {
        throw new UnmatchedArgumentException(spec.commandLine(), noSuchCommand(command, word));
      }
      command = next;
    }
    command.usage(spec.commandLine().getOut());
    return ExitCode.OK;
  }

  /** The complaint about a word that is none of a command's subcommands. */
  static String noSuchCommand(CommandLine parent, String word) {
    return "there is no command '"
        + word
        + "'"
        + Suggestions.forWord(word, parent.getSubcommands().keySet());
  }
}
