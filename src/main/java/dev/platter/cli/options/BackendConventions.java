package dev.platter.cli.options;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/**
 * QEMU's conventions for back-end programs. The option {@code --print-capabilities} must win over
 * every other argument, even a wrong one, so it is answered before parsing and declared only for
 * help.
 */
public final class BackendConventions {
  public static final String JSON = "{\"type\": \"scsi\"}";
  private static final String OPTION = "--print-capabilities";

  @Option(names = OPTION, description = "Print the vhost-user capabilities as JSON and exit.")
  boolean requested;

  /**
   * The conventions also start the program with nothing but {@code --fd} or {@code --socket-path}.
   */
  public static String[] withImpliedServe(String[] args) {
    boolean implied =
        args.length > 0
            && args[0].startsWith("-")
            && Arrays.stream(args).anyMatch(arg -> arg.matches("(?s)--(fd|socket-path)(=.*)?"));
    return implied
        ? Stream.concat(Stream.of("serve"), Arrays.stream(args)).toArray(String[]::new)
        : args;
  }

  public static boolean requestedBy(List<String> args) {
    return args.stream().takeWhile(arg -> !arg.equals("--")).anyMatch(OPTION::equals)
        && (args.get(0).equals("serve") || args.get(0).startsWith("-"));
  }
}
