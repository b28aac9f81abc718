package dev.platter.cli;

import java.util.List;
import picocli.CommandLine.Option;

/**
 * The {@code --print-capabilities} option of QEMU's back-end conventions. It must win over every
 * other argument, even a wrong one, so it is answered before parsing and declared only for help.
 */
final class Capabilities {
  static final String JSON = "{\"type\": \"scsi\"}";
  private static final String OPTION = "--print-capabilities";

  @Option(names = OPTION, description = "Print the vhost-user capabilities as JSON and exit.")
  boolean requested;

  static boolean requestedBy(List<String> args) {
    return args.stream().takeWhile(arg -> !arg.equals("--")).anyMatch(OPTION::equals)
        && (args.get(0).equals("serve") || args.get(0).startsWith("-"));
  }
}
