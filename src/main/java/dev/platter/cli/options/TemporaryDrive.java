package dev.platter.cli.options;

import dev.platter.input.Checks;
import dev.platter.input.SettingsLine;
import dev.platter.input.Suggestions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** A drive that {@code run} makes for itself, as the words of one {@code --drive} describe it. */
public final class TemporaryDrive {
  @Mixin public NewDriveFlags flags;

  @Option(names = "--defect")
  public List<String> defects = new ArrayList<>();

  /** A mistake is an IllegalArgumentException. */
  public static TemporaryDrive parse(String line) {
    String place = "--drive '%.80s'".formatted(line);
    TemporaryDrive drive = new TemporaryDrive();
    CommandLine parser = Converters.addTo(new CommandLine(drive)).setExpandAtFiles(false);
    List<String> known =
        parser.getCommandSpec().options().stream()
            .map(option -> option.longestName().substring(2))
            .toList();
    List<String> args = new ArrayList<>();
    for (SettingsLine.Word word :
        line.isBlank()
            ? List.<SettingsLine.Word>of()
            : SettingsLine.of(line, place, "model=generic size=64M defect=5000")) {
      String name = word.name().toLowerCase(Locale.ROOT).replace('_', '-');
      Checks.require(
          known.contains(name) || name.equals("no-lazy-fill"),
          place
              + ": there is no word "
              + name
              + Suggestions.forWord(name, known)
              + "; use defect, and the options of platter create but adopt");
      Checks.require(
          !word.value().equals("true") || name.endsWith("lazy-fill"),
          place + ": " + name + " needs a value");
      args.add("--" + name + "=" + word.value());
    }
    try {
      parser.parseArgs(args.toArray(String[]::new));
    } catch (ParameterException e) {
      throw new IllegalArgumentException(place + ": " + e.getMessage(), e);
    }
    return drive;
  }
}
