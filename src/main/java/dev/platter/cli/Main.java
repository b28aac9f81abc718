package dev.platter.cli;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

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
          ModelsCommand.class,
          DefectCommand.class,
          ExportCommand.class,
          FaultCommand.class,
          PowerCutCommand.class,
          AttachCommand.class,
          DetachCommand.class,
          TraceCommand.class,
          WatchCommand.class,
          MapCommand.class);

  @Mixin BackendConventions capabilities;

  private Main() {}

  public static void main(String[] args) {
    tuneLibraries();
    Preloading.start();
    Termination.exit(execute(commandLine(BackendConventions.withImpliedServe(args)), args));
  }

  /** Spares them searches: for types that no option has, for Groovy, and for network cards. */
  static void tuneLibraries() {
    System.setProperty("io.netty.machineId", "02:00:00:00:00:01");
    System.setProperty("io.netty.processId", "1");
    System.setProperty("io.netty.jfr.enabled", "false");
    System.setProperty("picocli.converters.excludes", "java.(sql|time).*");
    System.setProperty("picocli.disable.closures", "true");
  }

  /** Reading a command's options takes time, so it has only the one that is named, if one is. */
  static CommandLine commandLine(String... args) {
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(
                type -> args.length > 0 && type.getAnnotation(Command.class).name().equals(args[0]))
            .toList();
    CommandLine root = new CommandLine(new Main());
    (named.isEmpty() ? COMMANDS : named).forEach(type -> root.addSubcommand(new CommandLine(type)));
    return root
        // An argument such as @file belongs to the guest's command or names an image.
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler((e, all) -> reportUsage(e))
        .setExecutionExceptionHandler((e, command, parsed) -> reportFailure(e, command));
  }

  static int execute(CommandLine commandLine, String... args) {
    if (BackendConventions.requestedBy(Arrays.asList(args))) {
      commandLine.getOut().println(BackendConventions.JSON);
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
    report(command, e.getMessage() + " (see '" + name + " --help')");
    return ExitCode.USAGE;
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

  static void report(CommandLine command, String message) {
    command.getErr().println("platter: " + Terminal.plain(message));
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
