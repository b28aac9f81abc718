package dev.platter.cli;

import dev.platter.cli.options.BackendConventions;
import dev.platter.cli.options.Converters;
import dev.platter.cli.served.AttachCommand;
import dev.platter.cli.served.DetachCommand;
import dev.platter.cli.served.FaultCommand;
import dev.platter.cli.served.MarkCommand;
import dev.platter.cli.served.PortCommand;
import dev.platter.cli.served.PowerCutCommand;
import dev.platter.cli.served.TasksCommand;
import dev.platter.cli.served.TraceCommand;
import dev.platter.cli.served.WatchCommand;
import dev.platter.input.Suggestions;
import dev.platter.runtime.Termination;
import dev.platter.view.Terminal;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point: picks the command and turns whatever goes wrong into one line. */
@Command(
    name = "platter",
    description = "A virtual hard disk for QEMU that formats like a real one.",
    synopsisSubcommandLabel = "COMMAND",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    scope = ScopeType.INHERIT)
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          CreateCommand.class,
          ServeCommand.class,
          InfoCommand.class,
          RunCommand.class,
          CrashCommand.class,
          FuzzCommand.class,
          ModelsCommand.class,
          DefectCommand.class,
          ExportCommand.class,
          CopyCommand.class,
          ResizeCommand.class,
          UpgradeCommand.class,
          FaultCommand.class,
          PowerCutCommand.class,
          MarkCommand.class,
          PortCommand.class,
          AttachCommand.class,
          DetachCommand.class,
          TasksCommand.class,
          TraceCommand.class,
          WatchCommand.class,
          MapCommand.class,
          HelpCommand.class);

  @Mixin BackendConventions capabilities;

  private final InputStream input;

  private Main(InputStream input) {
    this.input = input;
  }

  public static void main(String[] args) {
    tuneLibraries();
    Preloading.start();
    Termination.exit(execute(commandLine(BackendConventions.withImpliedServe(args)), args));
  }

  /**
   * Sets the form of the log, and turns off the libraries' slow searches for what we do not use.
   */
  public static void tuneLibraries() {
    // Not in a properties file, which would apply to the programs that use Platter as a library.
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.showThreadName", "false");
    System.getProperties().putIfAbsent("org.slf4j.simpleLogger.showLogName", "false");
    System.setProperty("io.netty.machineId", "02:00:00:00:00:01");
    System.setProperty("io.netty.processId", "1");
    System.setProperty("io.netty.jfr.enabled", "false");
    System.setProperty("picocli.converters.excludes", "java.(sql|time).*");
    System.setProperty("picocli.disable.closures", "true");
  }

  /**
   * Builds the parser. Reading annotations is slow, so if the arguments name a command, it gets
   * only that one.
   */
  public static CommandLine commandLine(String... args) {
    return commandLine(System.in, args);
  }

  static CommandLine commandLine(InputStream input, String... args) {
    List<Class<?>> named =
        COMMANDS.stream().filter(type -> args.length > 0 && isNamed(type, args[0])).toList();
    CommandLine root = new CommandLine(new Main(input));
    (named.isEmpty() ? COMMANDS : named).forEach(type -> root.addSubcommand(new CommandLine(type)));
    return Converters.addTo(root)
        // An argument such as @file belongs to the guest's command or names an image.
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler((e, all) -> reportUsage(e))
        .setExecutionExceptionHandler((e, command, parsed) -> reportFailure(e, command));
  }

  /** The class's own name rules most out, without a look at their annotations. */
  private static boolean isNamed(Class<?> command, String name) {
    return command.getSimpleName().equalsIgnoreCase(name.replace("-", "") + "Command")
        && command.getAnnotation(Command.class).name().equals(name);
  }

  /** The standard input of a command, which for one from the guest is not the process's. */
  static InputStream inputOf(CommandSpec command) {
    return ((Main) command.root().userObject()).input;
  }

  public static int execute(CommandLine commandLine, String... args) {
    if (BackendConventions.requestedBy(Arrays.asList(args))) {
      commandLine.getOut().println(BackendConventions.JSON);
      return ExitCode.OK;
    }
    if (args.length == 0) {
      commandLine.usage(commandLine.getOut());
      return ExitCode.OK;
    }
    try {
      return commandLine.execute(BackendConventions.withImpliedServe(args));
    } catch (LinkageError e) {
      // The first failure may have been on another thread, and is then only a cause.
      Throwable first = e;
      while (first.getCause() != null) {
        first = first.getCause();
      }
      report(
          commandLine,
          "cannot load a library: "
              + String.valueOf(first.getMessage())
                  .replaceAll("^Exception \\S+ | \\[in thread.*", ""));
      return ExitCode.SOFTWARE;
    }
  }

  private static int reportUsage(ParameterException e) {
    CommandLine command = e.getCommandLine();
    String name = command.getCommandSpec().qualifiedName();
    report(command, explain(e) + " (see '" + name + " --help')");
    return ExitCode.USAGE;
  }

  private static String explain(ParameterException e) {
    if (!(e instanceof UnmatchedArgumentException unmatched)
        || unmatched.getUnmatched().isEmpty()) {
      return String.valueOf(e.getMessage());
    }
    CommandLine command = e.getCommandLine();
    String word = unmatched.getUnmatched().get(0);
    if (word.startsWith("-")) {
      return e.getMessage()
          + Suggestions.forWord(
              word.replaceFirst("=.*", ""), command.getCommandSpec().optionsMap().keySet());
    }
    return command.getSubcommands().isEmpty()
        ? String.valueOf(e.getMessage())
        : HelpCommand.noSuchCommand(command, word);
  }

  private static int reportFailure(Exception e, CommandLine command) {
    // The parsers of sizes, blocks, models and rules all refuse their input this way.
    if (e instanceof IllegalArgumentException && e.getMessage() != null) {
      return reportUsage(new ParameterException(command, e.getMessage(), e));
    }
    String message = e.getMessage();
    if (message == null || !(e instanceof IOException)) {
      message = "internal error, please report it: " + e;
    }
    report(command, message);
    return ExitCode.SOFTWARE;
  }

  private static void report(CommandLine command, String message) {
    Terminal.report(command.getErr(), message);
  }

  /** Reads the version from the jar's manifest. */
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"platter " + (version == null ? "(unpackaged)" : version)};
    }
  }
}
