package dev.platter.cli;

import dev.platter.cli.options.BackendConventions;
import dev.platter.cli.options.DriveFlags;
import dev.platter.cli.options.IscsiFlags;
import dev.platter.cli.options.RecordLimit;
import dev.platter.crash.record.RecordFolder;
import dev.platter.daemon.Daemon;
import dev.platter.guest.QemuOptions;
import dev.platter.input.Checks;
import dev.platter.iscsi.IscsiOptions;
import dev.platter.runtime.Termination;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code platter serve}. */
@Command(
    name = "serve",
    description = "Serve drives to QEMU or over iSCSI until SIGTERM or Ctrl-C.")
final class ServeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "IMAGE",
      arity = "0..*",
      description =
          "Raw images. Each is LUN 0 of its own target: 0, 1, 2 and so on. With none, plug drives in with platter attach.")
  List<Path> images = new ArrayList<>();

  @Option(names = "--socket-path", paramLabel = "PATH", description = "The socket to listen on.")
  @Nullable Path socket;

  @Option(
      names = "--fd",
      paramLabel = "N",
      description = "Use this inherited socket in place of --socket-path.")
  @Nullable Integer fd;

  @Option(
      names = "--socket-group",
      paramLabel = "GROUP",
      description = "Let this group open the socket too, for a QEMU that runs as another user.")
  @Nullable String group;

  @Option(
      names = "--record",
      paramLabel = "DIR",
      description =
          "Copy the drives to a new folder and record their writes there, for platter crash --from.")
  @Nullable Path record;

  @Mixin RecordLimit recordLimit;
  @Mixin IscsiFlags iscsiFlags;
  @Mixin DriveFlags flags;
  @Mixin BackendConventions capabilities;

  @Override
  public Integer call() throws IOException {
    IscsiOptions iscsi = iscsiFlags.options(spec);
    if (socket == null ? fd == null && iscsi.portals().isEmpty() : fd != null) {
      throw new ParameterException(
          spec.commandLine(),
          "give exactly one of --socket-path PATH and --fd N, or --iscsi ADDRESS:PORT with or without one");
    }
    if (fd != null && fd < 0) {
      throw new ParameterException(spec.commandLine(), "--fd cannot be negative");
    }
    if (socket == null && group != null) {
      throw new ParameterException(spec.commandLine(), "--socket-group goes with --socket-path");
    }
    Checks.require(record != null || !recordLimit.isGiven(), "--record-limit goes with --record");
    Checks.require(
        record == null || !images.isEmpty(), "--record needs the images of all its drives");
    Daemon.VhostEndpoint endpoint =
        socket != null
            ? Daemon.VhostEndpoint.at(socket, findGroup())
            : fd != null ? Daemon.VhostEndpoint.inherited(fd) : null;
    try (Termination termination = new Termination();
        Daemon daemon =
            record == null
                ? flags.start(images, endpoint, iscsi, null, spec)
                : RecordFolder.create(
                    record,
                    folder ->
                        flags.start(
                            images,
                            endpoint,
                            iscsi,
                            folder.begin(folder.copyIn(images).size(), recordLimit.bytes()),
                            spec))) {
      announce(daemon);
      termination.awaitSignalOr(daemon.ended());
    }
    return ExitCode.OK;
  }

  private @Nullable GroupPrincipal findGroup() throws IOException {
    try {
      return group == null
          ? null
          : FileSystems.getDefault()
              .getUserPrincipalLookupService()
              .lookupPrincipalByGroupName(group);
    } catch (UserPrincipalNotFoundException e) {
      throw new ParameterException(
          spec.commandLine(),
          "there is no group " + group + "; name one that QEMU's user is in",
          e);
    }
  }

  /** The options that attach QEMU, ready to paste into a shell. */
  static String qemuOptions(Path socket) {
    String options =
        QemuOptions.forSocket(socket, "1G").stream()
            .map(ServeCommand::quote)
            .collect(Collectors.joining(" "));
    return "  " + options.replaceFirst(" (-chardev .*) (-device \\S+)$", " \\\\\n  $1 \\\\\n  $2");
  }

  private static String quote(String word) {
    return word.matches("[\\w,=./:@%+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  private void announce(Daemon daemon) {
    PrintWriter out = spec.commandLine().getOut();
    for (int target = 0; target < images.size(); target++) {
      out.println("Serving " + images.get(target) + " as target " + target);
      int number = target;
      daemon.disks().stream()
          .filter(disk -> disk.target() == number)
          .flatMap(disk -> disk.urls().stream())
          .forEach(url -> out.println("  " + url));
    }
    if (images.isEmpty()) {
      out.println("Serving no drive yet; plug one in with platter attach IMAGE --control PATH");
    }
    if (record != null) {
      out.println("Recording in " + record + "; platter mark notes a promise");
    }
    out.println("Control socket: " + daemon.controlSocket());
    if (socket != null) {
      out.println("Add these options to QEMU (-m and size= must agree):");
      out.println(qemuOptions(socket));
    }
  }
}
